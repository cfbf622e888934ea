"""A published statement beside what epirun computes for it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

STANDARD_ERRORS = 3


@dataclass(frozen=True)
class Claim:
    """`published` is a value, or with `relation` a bound that the paper's words imply.

    `error` is the standard error of `computed`. `allowance` is the further gap that `basis`
    accounts for, such as the paper's rounding. `differs` says why the two should not agree.
    """

    quantity: str
    published: float
    computed: float
    error: float = 0.0
    allowance: float = 0.0
    basis: str = ""
    relation: Literal["=", "<", ">"] = "="
    differs: str = ""

    @property
    def should_agree(self) -> bool:
        return not self.differs

    @property
    def agrees(self) -> bool:
        """A bound must be cleared by the noise, so that noise alone cannot meet it."""
        gap, noise = self.computed - self.published, STANDARD_ERRORS * self.error
        if not (math.isfinite(gap) and math.isfinite(noise)):
            return False
        if self.relation == "=":
            return abs(gap) <= self.allowance + noise
        return (gap if self.relation == ">" else -gap) + self.allowance > noise

    @property
    def fails(self) -> bool:
        """A missing result fails even where a difference is expected."""
        return math.isnan(self.computed) or (self.should_agree and not self.agrees)


def markdown(claims: Iterable[Claim]) -> str:
    """The table, and under it the reason for each difference."""
    rows = ["| Quantity | Published | Computed | Allowance | Verdict |", "|---|---|---|---|---|"]
    reasons: dict[str, int] = {}
    for claim in claims:
        verdict = "**FAILS**" if claim.fails else "agrees"
        if not claim.fails and not claim.agrees:
            verdict = f"differs ({reasons.setdefault(claim.differs, len(reasons) + 1)})"
        bound = "" if claim.relation == "=" else f"{claim.relation} "
        allowance = f"{claim.allowance:.2g}" if claim.allowance else ""
        cells = (
            claim.quantity,
            f"{bound}{claim.published:.10g}",
            _with_error(claim),
            ": ".join(filter(None, (allowance, claim.basis))),
            verdict,
        )
        rows.append(f"| {' | '.join(cells)} |")
    notes = [f"{number}. {reason}" for reason, number in reasons.items()]
    return "\n".join([*rows, "", *notes] if notes else rows)


def _with_error(claim: Claim) -> str:
    if not 0 < claim.error < math.inf:
        digits = 10 if 0 < claim.allowance < 1e-5 else 5
        return f"{claim.computed:.{digits}g}"
    decimals = max(0, 1 - math.floor(math.log10(claim.error)))
    return f"{claim.computed:.{decimals}f} ± {claim.error:.{decimals}f}"
