"""What a kernel is told about the run around it: which random streams to use, and when to stop."""

from dataclasses import dataclass

import numpy as np

SAMPLING_VERSION = 1
"""Raise this with any change that gives other numbers for the same unit."""


class Cancelled(Exception):
    """A kernel saw its `Cancel` set, and gave up."""


class Cancel:
    """A flag that any thread or signal handler can set, and kernels read without the GIL."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, dtype=np.uint8)

    def set(self) -> None:
        self.flag[0] = 1

    def is_set(self) -> bool:
        return bool(self.flag[0])


@dataclass(frozen=True)
class Block:
    """Some realizations. The stream of each depends on `key` and on its own number alone."""

    key: bytes
    """32 bytes."""
    realizations: range
    cancel: Cancel
