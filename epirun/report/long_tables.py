"""Reads a table that may not fit in memory, one place and method at a time."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from pandas import DataFrame, isna

from epirun.report.words import strength
from epirun.store.run import Run


def by_place(
    run: Run, name: str, columns: Sequence[str]
) -> Iterator[tuple[dict[str, Any], Iterator[DataFrame]]]:
    """The values that name each place, and its rows in pieces, to be read before the next place."""
    keys = ["method", "graph", "n", "alpha", "delta", strength(run)]
    pieces = (
        (tuple(None if isna(value) else value for value in place), rows)
        for batch in run.batches(name, [*keys, *columns])
        for place, rows in batch.groupby(keys, sort=False, dropna=False, observed=True)
    )
    for place, own in groupby(pieces, itemgetter(0)):
        yield dict(zip(keys, place, strict=True)), (rows for _, rows in own)
