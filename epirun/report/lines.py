"""The common figure: one column against another, with a line for each place and method."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from pandas import DataFrame

from epirun.report import style
from epirun.report.words import groups

_MOST_MARKERS = 80


def line_figure(
    table: DataFrame,
    x: str,
    y: str,
    places: Sequence[str],
    *,
    x_label: str,
    y_label: str,
    log_x: bool | None = None,
    log_y: bool = False,
) -> Figure:
    """The last of `places` sets the colour, and the others the panel.

    A column `y`_se gives 95 % bands. Unless `log_x` says, an axis that spans decades is logarithmic.
    """
    table = table[table[y].notna()]
    sections = list(groups(table, places[:-1]))
    graph = str(table["graph"].iloc[0]) if table["graph"].nunique() == 1 else ""
    titles = ["\n".join(filter(None, (graph, name))) for name, _ in sections]
    figure, axes = style.panels(titles, x_label, y_label)
    names = [name for name, _ in groups(table, places[-1:])]
    colours = dict(zip(names, style.colours(len(names)), strict=True)) if places else {}
    if log_x is None:
        log_x = _log_spaced(np.unique(table[x]))

    for panel, (_, section) in zip(axes, sections, strict=False):
        panel.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
        for name, place in groups(section, places[-1:]):
            for method, rows in place.groupby("method", sort=False, observed=True):
                look = style.LOOKS[method] | ({"color": colours[name]} if colours else {})
                _line(panel, rows.sort_values(x), x, y, look)

    shown = list(colours)[:: math.ceil(len(colours) / style.MOST_LEGEND_ENTRIES) or 1]
    entries: dict[str, Any] = {name: Line2D([], [], color=colours[name], lw=3) for name in shown}
    entries |= style.method_entries(list(table["method"].unique()), coloured=bool(colours))
    if f"{y}_se" in table and table[f"{y}_se"].notna().any():
        entries["95 % interval"] = Patch(color="0.25", alpha=0.25, linewidth=0)
    style.legend(figure, entries)
    return figure


def _line(panel: Axes, rows: DataFrame, x: str, y: str, look: dict[str, Any]) -> None:
    sampled = look["linestyle"] == "-" and len(rows) <= _MOST_MARKERS
    panel.plot(rows[x], rows[y], marker="o" if sampled or len(rows) == 1 else None, **look)
    if f"{y}_se" in rows and rows[f"{y}_se"].notna().any():
        low, high = (rows[y] + sign * style.Z95 * rows[f"{y}_se"] for sign in (-1, 1))
        if len(rows) == 1:
            panel.vlines(rows[x], low, high, color=look["color"], alpha=0.4)
        else:
            panel.fill_between(rows[x], low, high, color=look["color"], alpha=0.25, linewidth=0)


def _log_spaced(values: Any) -> bool:
    """Whether most of the ascending values would crowd the left end of a linear axis."""
    return bool(values[0] > 0 and values[-1] > 8 * values[0] and np.median(values) < values[-1] / 3)
