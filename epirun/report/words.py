"""How figures and summaries write names, places and numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pandas import DataFrame, isna

from epirun.store.run import Run

METHODS = {"simulation": "simulation", "mean_field": "mean field", "exact": "exact"}
SYMBOLS = {"alpha": "α", "delta": "δ", "tau": "τ", "x": "x", "target_prevalence": "target y"}
AXES = {
    "tau": "effective infection rate τ = β/δ",
    "x": "x = τ·λ₁",
    "target_prevalence": "mean-field prevalence",
    "alpha": "shape α",
    "delta": "curing rate δ",
    "n": "nodes N",
}


def strength(run: Run) -> str:
    """The column by which the spec says how strong the infection is."""
    return next((key for key in ("x", "target_prevalence") if key in run.spec), "tau")


def time_unit(run: Run, table: DataFrame) -> str:
    if run.spec.get("time") == "discrete":
        return "steps"
    return "units of 1/δ" if (table["delta"] == 1).all() else "same unit as 1/δ"


def varying(run: Run, table: DataFrame, *, but: Sequence[str] = ()) -> list[str]:
    """The columns that tell the table's places apart."""
    names = [name for name in ("graph", "delta", "alpha", strength(run)) if name not in but]
    return [name for name in names if name in table and table[name].nunique(dropna=False) > 1]


def groups(table: DataFrame, columns: Sequence[str]) -> Iterator[tuple[str, DataFrame]]:
    """The rows of each place, in order, with its name. No columns make one nameless place."""
    if not columns:
        yield "", table
        return
    for values, rows in table.groupby(list(columns), sort=False, dropna=False, observed=True):
        yield ", ".join(map(_named, columns, values)), rows


def number(value: Any, digits: int = 4) -> str:
    if isna(value):
        return "–"
    if isinstance(value, str):
        return METHODS.get(value, value)
    return "∞" if math.isinf(value) else f"{value:.{digits}g}"


def with_error(value: float, error: float) -> str:
    """The error to two digits, and the value to as many places."""
    if isna(value) or isna(error) or not 0 < error < math.inf:
        return number(value, 6)
    places = 1 - math.floor(math.log10(error))
    if not 0 <= places <= 8:
        digits = math.floor(math.log10(abs(value) or error)) + places + 1
        return f"{value:.{min(max(digits, 1), 12)}g} ± {error:.2g}"
    return f"{value:.{places}f} ± {error:.{places}f}"


def _named(column: str, value: Any) -> str:
    return (
        str(value) if isinstance(value, str) else f"{SYMBOLS.get(column, column)} = {number(value)}"
    )
