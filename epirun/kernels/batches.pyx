"""Observes one endless realization, in batches of equal length, under the reinfection rule."""

from libc.math cimport floor, nextafter
from libc.stdint cimport int64_t

from epirun.kernels.process cimport EXTINCT, NO_LEVEL, Process

import numpy as np

cdef enum:
    MEAN        # the time average of the number infected
    # The samples on which the susceptibility rests: all of time, or the instants after bursts.
    WEIGHT      # 1, or the number of bursts
    SUM         # of the samples
    SUM_SQUARED
    BEFORE      # the sum of the numbers infected just before the bursts
    CHANGES     # state changes
    FIELDS

NAMES = ("mean", "weight", "sum", "sum_squared", "before", "changes")


cdef int run_through(Process process, double length, double* batch) except -1 nogil:
    process.advance(process.now + length, NO_LEVEL)
    batch[<int>WEIGHT] = 1
    batch[<int>SUM] = process.centre + process.excess / length
    batch[<int>SUM_SQUARED] = (
        process.centre * (process.centre + 2 * process.excess / length)
        + process.excess_squared / length
    )
    return 0


cdef int run_in_bursts(Process process, double length, double* batch) except -1 nogil:
    """Bursts fall on the integers. A reinfection starts fresh clocks, so it sets the time to 0."""
    cdef double end = process.now + length, burst, before
    while True:
        burst = floor(process.now) + 1
        if process.advance(min(end, nextafter(burst, 0)), NO_LEVEL) != EXTINCT:
            if burst > end:
                return 0
            before = process.infected
            if process.advance(burst, NO_LEVEL) != EXTINCT:
                batch[<int>WEIGHT] += 1
                batch[<int>BEFORE] += before
                batch[<int>SUM] += process.infected
                batch[<int>SUM_SQUARED] += process.infected * process.infected
                continue
        end -= process.now
        process.revive()


def run_batches(Process process, int64_t count, double length, bint periodic):
    """Goes on with a realization that has begun, for `count` batches of `length` in user's time.

    Where it is `periodic` a batch is a whole number of periods, unless it is less than half of one.
    """
    cdef double[:, ::1] batches = np.zeros((count, FIELDS))
    cdef int64_t at, changes

    length *= process.pace
    if periodic and length > 0.5:
        length = round(length)
    process.reinfects = not periodic
    with nogil:
        for at in range(count):
            changes = process.changes
            process.centre = process.infected
            process.excess = process.excess_squared = 0
            if periodic:
                run_in_bursts(process, length, &batches[at, 0])
            else:
                run_through(process, length, &batches[at, 0])
            batches[at, <int>MEAN] = process.centre + process.excess / length
            batches[at, <int>CHANGES] = process.changes - changes
    return dict(zip(NAMES, batches.base.T.copy(), strict=True))
