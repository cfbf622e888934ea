"""Files that are whole or absent, and the errors of a disk that will not take them."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from epirun.errors import EpirunError

_ABANDONED_SECONDS = 3600
_FULL = "Free some space and run the command again: what was saved is kept."
_CLOSED = "Make the folder writable, or choose another with --out."
_REMEDIES = {errno.ENOSPC: _FULL, errno.EDQUOT: _FULL, errno.EFBIG: _FULL}


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Says in plain words why `path` could not be changed."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        remedy = _REMEDIES.get(error.errno or 0, _CLOSED)
        raise EpirunError(f"cannot write {path}: {reason}. {remedy}") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended and the disk has it."""
    temporary = path.with_name(f".{path.name}.{os.urandom(6).hex()}.tmp")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove(path: Path) -> None:
    with writing(path):
        path.unlink(missing_ok=True)


def remove_abandoned(folder: Path) -> None:
    """Deletes the temporary files of killed jobs. A recent one may have a living writer."""
    for path in folder.glob(".*.????????????.tmp"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()
