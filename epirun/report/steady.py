"""Presents the table `steady`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pandas import DataFrame, concat

from epirun.report.summary import MOST_ROWS, Summary
from epirun.report.words import AXES, groups, number, strength, varying, with_error
from epirun.store.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figures(run: Run) -> Iterator[tuple[str, "Figure"]]:
    from epirun.report.lines import line_figure

    table, x = run.table("steady"), strength(run)
    if table[x].nunique() == 1:
        swept = (key for key in ("alpha", "n", "delta") if table[key].nunique() > 1)
        x = next(swept, x)
    places = varying(run, table, but=[x, "graph"] if x == "n" else [x])
    if x == "n" and table.duplicated(["method", "n", *places]).any():
        x, places = strength(run), varying(run, table, but=[strength(run)])

    def against_x(rows: DataFrame, y: str, label: str, places: list[str]) -> "Figure":
        return line_figure(rows, x, y, places, x_label=AXES[x], y_label=label)

    yield "prevalence", against_x(table, "prevalence", "steady prevalence E[I]/N", places)
    if table["susceptibility"].notna().any():
        label = "susceptibility Var(I)/E[I]"
        yield "susceptibility", against_x(table, "susceptibility", label, places)
    bursts = table[table["prevalence_max"].notna()]
    if bursts[x].nunique() > 1:
        moments = {"just after a burst": "prevalence_max", "just before a burst": "prevalence_min"}
        both = concat(bursts.assign(moment=name, y=bursts[y]) for name, y in moments.items())
        places = [place for place in places if place != "alpha"]
        yield "bursts", against_x(both, "y", "steady prevalence at α = ∞", [*places, "moment"])


def summaries(run: Run) -> Iterator[Summary]:
    table = run.table("steady")
    if len(table) <= MOST_ROWS:
        yield Summary.of(
            "Steady state",
            table,
            varying(run, table),
            {
                "prevalence": lambda row: with_error(row["prevalence"], row["prevalence_se"]),
                "susceptibility": lambda row: with_error(
                    row["susceptibility"], row["susceptibility_se"]
                ),
                "converged": lambda row: "yes" if row["converged"] else "no",
            },
        )
        return
    places = varying(run, table, but=[strength(run)])
    lines = DataFrame(_digest(rows) for _, rows in groups(table, [*places, "method"]))
    cells = {
        "prevalence": lambda row: f"{number(row['lowest'], 3)} to {number(row['highest'], 3)}",
        "converged": lambda row: f"{row['converged']} of {row['points']}",
    }
    yield Summary.of("Steady state", lines, places, cells)


def _digest(rows: DataFrame) -> dict[str, object]:
    return dict(rows.iloc[0]) | {
        "lowest": rows["prevalence"].min(),
        "highest": rows["prevalence"].max(),
        "converged": int(rows["converged"].sum()),
        "points": len(rows),
    }
