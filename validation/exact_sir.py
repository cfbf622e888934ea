"""Van Mieghem and Achterberg (2023): exact SIR, and fractional time.

The slides print no values, so the references are independent solutions of their equations.
"""

from collections.abc import Iterator

import numpy as np

from validation.claims import Claim
from validation.paper import Paper, Runs, row

_HERE = "papers/exact_sir"


def claims(runs: Runs) -> Iterator[Claim]:
    yield from _peak(runs)
    yield from _spectrum(runs)
    yield from _fractional(runs)


def _peak(runs: Runs) -> Iterator[Claim]:
    table = runs["sir_peak"].table("peak")
    exact, found, theory = (row(table, method=m) for m in ("exact", "simulation", "mean_field"))
    for column, reference in (("peak_time", 1.932665146), ("peak_prevalence", 0.404328754)):
        quantity = f"SIR on 7 nodes: {column.replace('_', ' ')}"
        yield Claim(f"{quantity}, exact †", reference, exact[column], 0, 5e-10, "rounding")
        yield Claim("The same, simulated †", reference, found[column], found[f"{column}_se"])
    yield Claim("The same, mean field †", 0.404328754, theory.peak_prevalence, relation=">")


def _spectrum(runs: Runs) -> Iterator[Claim]:
    terms, curve = runs["spectrum"].table("spectrum"), runs["spectrum"].table("curve")
    decays = np.exp(-np.outer(curve["t"], terms["eigenvalue"]))
    gap = np.abs(decays @ terms["coefficient"].to_numpy() - curve["prevalence"].to_numpy()).max()
    quantity = "SIR on 5 nodes: largest gap between y(t) and Σ c·exp(−λt)"
    yield Claim(quantity, 1e-9, gap, basis="rounding", relation="<")


def _fractional(runs: Runs) -> Iterator[Claim]:
    table = runs["fractional"].table("curve")
    for t, reference in ((1, 0.732815837), (5, 0.635975031), (20, 0.496215876)):
        exact, found = (row(table, method=m, t=t) for m in ("exact", "simulation"))
        quantity = f"SIS on K₈, order 0.8: y({t}), exact †"
        yield Claim(quantity, reference, exact.prevalence, 0, 5e-10, "rounding")
        yield Claim("The same, simulated †", reference, found.prevalence, found.prevalence_se)
    table = runs["fractional_sir"].table("curve")
    exact, found = (row(table, method=m, t=40) for m in ("exact", "simulation"))
    quantity = "SIR on K₇, order 0.8: y(40), simulated, against the exact one"
    yield Claim(quantity, round(exact.prevalence, 6), found.prevalence, found.prevalence_se)


PAPER = Paper(
    "Van Mieghem and Achterberg (2023): exact SIR and fractional time",
    dict.fromkeys(
        ("sir_peak", f"{_HERE}/spectrum", "fractional", f"{_HERE}/fractional_sir"), "sweep"
    ),
    claims,
)
