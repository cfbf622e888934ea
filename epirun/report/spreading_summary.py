"""Presents the tables `spreading_summary` and `spreading_scaling`."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pandas import DataFrame, isna

from epirun.measures.spreading_scaling import family
from epirun.report.samples import against, swept
from epirun.report.summary import Summary
from epirun.report.words import groups, number, strength, time_unit, varying, with_error
from epirun.store.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCALING = "spreading_scaling"


def figures(run: Run) -> Iterator[tuple[str, "Figure"]]:
    table = run.table("spreading_summary")
    table = table[table["mean"].notna()]
    if not (x := swept(run, table)):
        return
    label = f"mean spreading time $E[T_m]$ ({time_unit(run, table)})"
    figure = against(run, table, x, "mean", label)
    if x == "n" and _SCALING in run.tables:
        _add_fits(figure, run, table)
    yield "spreading_mean", figure
    if x != "n" and table["capacity"].notna().any():
        label = "spreading capacity $E[I_m]/E[T_m]$"
        yield "spreading_capacity", against(run, table, x, "capacity", label)


def _add_fits(figure: "Figure", run: Run, table: DataFrame) -> None:
    from epirun.report import style

    table = table.assign(graph=table["graph"].map(family))
    keys = ["graph", "alpha", "delta", strength(run)]
    fitted = table.merge(run.table(_SCALING)[[*keys, "a", "b"]], on=keys, how="left")
    sections = groups(fitted, varying(run, table)[:-1])
    for panel, (_, section) in zip(figure.axes, sections, strict=False):
        for _, rows in groups(section.sort_values("n"), keys):
            line = rows["a"] * np.log(rows["n"]) + rows["b"]
            panel.plot(rows["n"], line, linestyle="--", label="fit a·ln N + b", **style.GUIDE)
    figure.axes[0].legend(handles=figure.axes[0].lines[-1:])


def summaries(run: Run) -> Iterator[Summary]:
    table = run.table("spreading_summary")
    cells = {
        "t_s": lambda row: _cell("stability_time")(row) if row["status"] == "ok" else row["status"],
        "E[I_m]": lambda row: number(row["infected"]),
        "E[T_m]": _cell("mean"),
        "median": lambda row: number(row["q50"], 3),
        "skewness": lambda row: number(row["skewness"], 2),
        "censored": lambda row: share(row["censored_share"]),
    }
    yield Summary.of("Spreading time", table, varying(run, table), cells)
    if _SCALING in run.tables:
        fits = run.table(_SCALING)
        cells = {"a": _cell("a"), "b": _cell("b"), "misfit": lambda row: number(row["misfit"], 2)}
        yield Summary.of("E[T_m] = a·ln N + b", fits, varying(run, fits), cells)


def share(value: float) -> str:
    return number(value) if isna(value) else f"{number(100 * value, 3)} %"


def _cell(name: str) -> Callable[[Any], str]:
    return lambda row: with_error(row[name], row[f"{name}_se"])
