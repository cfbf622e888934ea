import math
from dataclasses import replace

import pandas as pd
import pytest
from click.testing import CliRunner

from validation import __main__ as checker
from validation.claims import Claim, markdown
from validation.paper import Paper, least_step, row


@pytest.mark.parametrize(
    ("computed", "relation", "agrees"),
    [
        (1.39, "=", True),
        (0.61, "=", True),
        (1.41, "=", False),
        (0.59, "=", False),
        (1.21, ">", True),
        (1.19, ">", False),
        (0.79, "<", True),
        (0.81, "<", False),
    ],
)
def test_a_claim_has_its_allowance_and_three_standard_errors(computed, relation, agrees):
    claim = Claim("y", 1, computed, error=0.1, allowance=0.1, relation=relation)
    assert (claim.agrees, claim.fails) == (agrees, not agrees)


@pytest.mark.parametrize("error", [math.nan, math.inf])
def test_an_unknown_error_excuses_nothing(error):
    assert Claim("y", 1, 1, error).fails


def test_an_explained_difference_passes_unless_the_result_is_missing():
    claim = Claim("y", 1, 2, 0.012, differs="Another graph.")
    assert not claim.fails
    assert "| y | 1 | 2.000 ± 0.012 |  | differs (1) |\n\n1. Another graph." in markdown([claim])
    assert replace(claim, computed=math.nan).fails


def test_the_least_step_is_the_least_certain_one_or_missing():
    table = pd.DataFrame({"y": [0, 1, 3], "y_se": [0, 0.03, 0.4]})
    assert least_step(table, "y") == pytest.approx((2, math.hypot(0.03, 0.4)))
    assert math.isnan(least_step(table.assign(y=[0, 1, math.nan]), "y")[0])


@pytest.mark.parametrize(("published", "status"), [(0.461229954, 0), (0.461229964, 1)])
def test_the_checker_fails_on_a_claim_that_is_off(published, status, tmp_path, monkeypatch):
    def claims(runs):
        found = row(runs["early_extinction"].table("curve"), t=5)
        yield Claim("y(5)", published, found.prevalence, allowance=5e-10)

    paper = Paper("K₈", {"papers/spreading_time/early_extinction": "sweep"}, claims)
    monkeypatch.setattr(checker, "load_paper", lambda name: paper)
    arguments = ["--only", "bursts", "--workers", "1", "--out", str(tmp_path)]
    result = CliRunner().invoke(checker.main, arguments)
    assert result.exit_code == status
    assert ("**FAILS**" if status else "agrees") in result.stdout
    assert (tmp_path / "bursts" / "early_extinction" / "curve.parquet").is_file()
