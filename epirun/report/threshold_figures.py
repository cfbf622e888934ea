"""The figures of thresholds."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.polynomial import Polynomial
from pandas import DataFrame

from epirun.report import style
from epirun.report.threshold import theory_name
from epirun.report.words import AXES, METHODS, groups, number, varying
from epirun.store.run import Run

_QUANTITIES = {
    "susceptibility": "susceptibility Var(I)/E[I]",
    "variability": "variability Var(R)/E[R]²",
    "prevalence": "prevalence at t_max",
}
_BOUNDS = {"markovian_bound": ("1/λ₁", ":"), "burst_bound": ("1/ln(1 + λ₁)", "-.")}
_MARKERS = {"simulation": "o", "exact": "x", "mean_field": "_"}
_THRESHOLD = "threshold τ_c"


def draw(run: Run) -> Iterator[tuple[str, Figure]]:
    table, points = run.table("threshold"), run.table("threshold_points")
    found = table[table["status"] == "ok"]
    if found["alpha"].nunique() > 1:
        yield "threshold", _against_alpha(table, varying(run, table, but=["alpha"]))
    if points["value"].notna().any():
        places = varying(run, table) + ["method"] * (points["method"].nunique() > 1)
        yield "threshold_fit", _readings(points, table, places)
    if "threshold_scaling" in run.tables:
        places = varying(run, table, but=["graph"])
        yield "threshold_scaling", _against_radius(found, run.table("threshold_scaling"), places)
    if "threshold_limit" in run.tables and found["width"].notna().any():
        places = varying(run, table, but=["graph"])
        yield "threshold_limit", _against_width(found, run.table("threshold_limit"), places)


def _against_alpha(table: DataFrame, places: Sequence[str]) -> Figure:
    """α = ∞ stands one step to the right of the others, on an axis of ln α."""
    alphas = np.unique(table["alpha"])
    at = np.log(alphas)
    if np.isinf(at[-1]):
        at[-1] = at[-2] + (np.ptp(at[:-1]) / 4 or 1)
    table = table.assign(at=at[np.searchsorted(alphas, table["alpha"])])
    sections = list(groups(table, places))
    titles = [name or str(table["graph"].iloc[0]) for name, _ in sections]
    figure, axes = style.panels(titles, AXES["alpha"], _THRESHOLD)
    entries: dict[str, Any] = {}
    for panel, (_, section) in zip(axes, sections, strict=False):
        for method, rows in section[section["method"] != "mean_field"].groupby("method"):
            colour = style.LOOKS[method]["color"]
            entries[METHODS[method]] = _marks(panel, rows["at"], rows, "tau_c", colour)
        theory = section.drop_duplicates("alpha").sort_values("at")
        (entries[theory_name(table)],) = panel.plot(
            theory["at"], theory["tau_mean_field"], **style.LOOKS["mean_field"]
        )
        for column, (name, dashes) in _BOUNDS.items():
            if theory[column].notna().any():
                entries[name] = panel.axhline(theory[column].max(), ls=dashes, **style.GUIDE)
        shown = slice(None, None, -(len(alphas) // 10 + 1))
        panel.set_xticks(at[shown], [number(alpha, 3) for alpha in alphas[shown]])
        if section["tau_c"].max() > 20 * section["tau_c"].min():
            panel.set_yscale("log")
    style.legend(figure, entries)
    return figure


def _readings(points: DataFrame, table: DataFrame, places: Sequence[str]) -> Figure:
    """Where there is a fit, the panel closes in on it."""
    points, criterion = points[points["value"].notna()], points["criterion"].iloc[0]
    keys = ["method", "graph", "alpha", "delta"]
    points = points.merge(table[[*keys, "tau_c", "tau_c_se"]], on=keys)
    sections = list(groups(points, places))
    titles = [name or str(points["graph"].iloc[0]) for name, _ in sections]
    figure, axes = style.panels(titles, AXES["tau"], _QUANTITIES[criterion])
    colour, accent = style.colours(2)
    entries: dict[str, Any] = {}
    for panel, (_, rows) in zip(axes, sections, strict=False):
        fitted, first = rows[rows["fit"].notna()], rows.iloc[0]
        if len(fitted):
            logs = np.log(fitted["tau"].to_numpy())
            rows = rows[abs(np.log(rows["tau"]) - logs.mean()) < 1.6 * np.ptp(logs)]
            # The fitted values lie on a polynomial of at most this degree.
            fit = Polynomial.fit(logs, np.log(fitted["fit"]), min(len(logs) - 1, 7))
            (entries["fit"],) = panel.plot(*np.exp(fit.linspace()), color=accent, zorder=3)
            panel.xaxis.set_major_locator(MaxNLocator(4))
        else:
            panel.set_xscale("log")
        entries["points"] = _marks(panel, rows["tau"], rows, "value", colour)
        if criterion == "prevalence" and (rows["value"] > 0).any():
            panel.set_yscale("log")
        if first["tau_c"] > 0:
            reach = style.Z95 * first["tau_c_se"] * np.array([-1, 1])
            panel.axvspan(*first["tau_c"] + reach, color=accent, alpha=0.2, linewidth=0)
            entries["τ_c, 95 % interval"] = Patch(color=accent, alpha=0.2, linewidth=0)
    style.legend(figure, entries)
    return figure


def _against_radius(table: DataFrame, fits: DataFrame, places: Sequence[str]) -> Figure:
    method = fits["method"].iloc[0] if "simulation" not in set(fits["method"]) else "simulation"
    table, fits = table[table["method"] == method], fits[fits["method"] == method]
    figure, (panel,) = style.panels([METHODS[method]], "1/λ₁", _THRESHOLD)
    panel.set(xscale="log", yscale="log")
    entries, lines = {}, dict(groups(fits, places))
    sections = list(groups(table, places))
    for (name, rows), colour in zip(sections, style.colours(len(sections)), strict=True):
        x = 1 / rows["lambda1"]
        entries[name or METHODS[method]] = _marks(panel, x, rows, "tau_c", colour)
        # The last fit of a place is the one over all its graphs.
        for fit in lines[name].to_dict("records")[-1:] if name in lines else ():
            ends = np.array([x.min(), x.max()])
            panel.plot(ends, fit["q"] * ends ** fit["r"], color=colour, linewidth=0.9)
    style.legend(figure, entries | {"q / λ₁^r": Line2D([], [], **style.GUIDE)})
    return figure


def _against_width(table: DataFrame, limits: DataFrame, places: Sequence[str]) -> Figure:
    sections, ends = list(groups(table[table["width"] > 0], places)), dict(groups(limits, places))
    titles = [name for name, _ in sections]
    figure, axes = style.panels(titles, "width of the transition, in ln τ", _THRESHOLD)
    colour, accent = style.colours(2)
    entries = {}
    for panel, (name, rows) in zip(axes, sections, strict=False):
        entries["each graph"] = _marks(panel, rows["width"], rows, "tau_c", colour)
        if name in ends:
            limit = ends[name]
            entries["infinite size"] = _marks(panel, [0] * len(limit), limit, "tau_c", accent)
    style.legend(figure, entries)
    return figure


def _marks(panel: Axes, x: Any, rows: DataFrame, y: str, colour: Any) -> Any:
    """With 95 % bars."""
    bars, marker = style.Z95 * rows[f"{y}_se"].fillna(0), _MARKERS[rows["method"].iloc[0]]
    return panel.errorbar(x, rows[y], bars, fmt=marker, color=colour, markersize=4, elinewidth=0.9)
