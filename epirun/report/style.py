"""One look for all figures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epirun.report.words import METHODS

STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.hashsalt": "epirun",
}

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")

LOOKS: dict[str, dict[str, Any]] = {
    "simulation": {"linestyle": "-", "color": _PALETTE[0]},
    "mean_field": {"linestyle": "--", "color": _PALETTE[1], "linewidth": 1.0},
    "exact": {"linestyle": ":", "color": "#000000", "linewidth": 2.2},
}
"""A method keeps its line style everywhere, and its colour where colour says nothing else."""

GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.9}
"""For bounds, fits and other lines that are not results."""

Z95 = 1.96
MOST_PANELS = 12
MOST_LEGEND_ENTRIES = 14


def colours(count: int) -> list[Any]:
    if count <= len(_PALETTE):
        return list(_PALETTE[:count])
    return list(colormaps["viridis"](np.linspace(0, 0.92, count)))


def literal(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def panels(titles: Sequence[str], x_label: str, y_label: str) -> tuple[Figure, list[Axes]]:
    """A panel for each title, or for the first `MOST_PANELS`."""
    count = min(len(titles), MOST_PANELS)
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    width, height = (5.2, 3.9) if count == 1 else (3.9, 3.1)
    figure = Figure(figsize=(width * columns + 1.8, height * rows + 0.2), layout="constrained")
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for panel, title in zip(axes, titles, strict=False):
        panel.set(xlabel=x_label, ylabel=y_label)
        panel.set_title(literal(title), wrap=True)
    if count < len(titles):
        figure.suptitle(f"The first {count} of {len(titles)} panels")
    return figure, axes


def method_entries(methods: Sequence[str], *, coloured: bool) -> dict[str, Line2D]:
    """For a legend. Where lines are `coloured` by something else, methods show in grey."""
    grey: dict[str, Any] = {"color": "0.25"} if coloured else {}
    return {METHODS[method]: Line2D([], [], **(LOOKS[method] | grey)) for method in methods}


def legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Beside the panels, where it covers no data."""
    labels = [literal(label) for label in entries]
    figure.legend(list(entries.values()), labels, loc="outside right center")
