"""Finds the module that presents each table of a run.

The module has the table's name, and may define `figures(run)`, which yields names with their
figures, and `summaries(run)`, which yields a `Summary` for each thing worth printing.
"""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

from epirun.store.run import Run


def gather(run: Run, what: Literal["figures", "summaries"]) -> Iterator[Any]:
    for table in run.tables:
        name = f"epirun.report.{table}"
        if table.isidentifier() and run.rows(table) and find_spec(name):
            yield from getattr(import_module(name), what, lambda _: ())(run)
