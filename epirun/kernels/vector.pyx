"""The choice of vector instructions. It changes the speed, and never a number."""

import os

import numpy as np

from epirun.errors import InputError

LEVELS = ("portable", "avx2", "avx512")


def available():
    """The instruction sets that this CPU has, the fastest last."""
    return [name for level, name in enumerate(LEVELS) if loops_at(level) != NULL]


cdef int chosen_level() except -1:
    names = available()
    name = os.environ.get("EPIRUN_VECTOR") or names[len(names) - 1]
    if name not in names:
        raise InputError(f'EPIRUN_VECTOR is "{name}"; this CPU has {", ".join(names)}')
    return LEVELS.index(name)


def logarithms(x):
    """The kernels' ln x, for normal x > 0."""
    cdef double[::1] values = np.array(x, dtype=np.float64)
    loops_at(chosen_level()).logs(&values[0], &values[0], len(values))
    return values.base


def exponentials(x):
    """The kernels' exp x."""
    cdef double[::1] values = np.array(x, dtype=np.float64)
    loops_at(chosen_level()).exps(&values[0], len(values), 1, 0)
    return values.base
