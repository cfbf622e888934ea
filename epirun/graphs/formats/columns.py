"""Small tables of numbers that a spec points to."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from epirun.errors import InputError
from epirun.text import decode


def read_rows(path: Path) -> list[list[str]]:
    try:
        lines = decode(path.read_bytes(), path.name).replace(",", " ").split("\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return [line.split() for line in lines if line.strip() and line[0] not in "#%"]


def read_times(path: Path) -> NDArray[np.float64]:
    """Positive measured times, one a line."""
    return np.array([float(row[0]) for row in read_rows(path)])


def read_node_values(path: Path) -> dict[str, float]:
    """A label and a number a line."""
    return {row[0]: float(row[1]) for row in read_rows(path)}
