"""Every error that a user can cause or mend, with the exit status that it gives."""


class EpirunError(Exception):
    """The work failed. The message says where, what, and what to do."""

    exit_status = 1


class InputError(EpirunError):
    """A spec, file or argument is wrong."""

    exit_status = 2


class IncompleteError(EpirunError):
    """A run lacks some of its units."""

    exit_status = 3


class OptionError(InputError, ValueError):
    """A fault in one value, found by code that does not know the line that it came from.

    `key` is a dotted path, relative to the options being validated, or else to the spec.
    Whoever holds the spec catches this and adds the file and line.
    """

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key
        self.message = message

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class NotApplicable(InputError):
    """A method has no answer at a point. The message is the reason, the same for like points."""
