"""Presents the table `node_prevalence`, which may be too large to load."""

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from pandas import DataFrame, concat

from epirun.report.summary import Summary
from epirun.report.words import groups, varying, with_error
from epirun.spec.words import printable
from epirun.store.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINT = ["method", "graph", "alpha", "delta", "tau"]
_RANKS = 200


def figures(run: Run) -> Iterator[tuple[str, "Figure"]]:
    from epirun.report.lines import line_figure

    table = concat(_ranked(run))
    figure = line_figure(
        table,
        "rank",
        "prevalence",
        varying(run, table),
        x_label="rank of the node, by each method",
        y_label="steady prevalence of the node",
        log_x=bool(table["rank"].max() > _RANKS),
    )
    yield "node_prevalence", figure


def summaries(run: Run) -> Iterator[Summary]:
    lines = DataFrame(
        dict(rows.iloc[0]) | {"highest": _cell(rows.iloc[0]), "lowest": _cell(rows.iloc[-1])}
        for rows in _ranked(run)
    )
    cells = {"highest": lambda row: row["highest"], "lowest": lambda row: row["lowest"]}
    yield Summary.of("Prevalence of the nodes", lines, varying(run, lines), cells)


def _cell(row: Any) -> str:
    return f"{printable(row['node'])}: {with_error(row['prevalence'], row['prevalence_se'])}"


def _ranked(run: Run) -> Iterator[DataFrame]:
    """For each point and method, a spread of its nodes from the highest to the lowest."""
    pieces = (
        (tuple(map(str, rows[_POINT].iloc[0])), rows)
        for batch in run.batches("node_prevalence")
        for _, rows in groups(batch, _POINT)
    )
    for _, own in groupby(pieces, key=lambda piece: piece[0]):
        rows = concat(rows for _, rows in own)
        ranks = np.arange(1, len(rows) + 1)
        if len(rows) > _RANKS:
            ranks = np.unique(np.geomspace(1, len(rows), _RANKS).round().astype(int))
        order = np.argsort(-rows["prevalence"].to_numpy(), kind="stable")
        yield rows.iloc[order[ranks - 1]].assign(rank=ranks)
