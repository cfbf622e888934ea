from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

from epirun.runner import estimate
from epirun.runner.progress import Tally
from epirun.runner.study import Planned
from epirun.spec.load import load_spec
from tests.runner import toys


def estimated(**changes):
    planned = Planned.from_spec("sweep", load_spec(toys.spec(**changes)), Path("run"))
    return estimate.estimate(planned, workers=3)


def test_the_pilot_scales_the_forecasts_by_the_speed_and_the_phases_that_it_sees(monkeypatch):
    # A clock by which each unit takes 300 s, where 2 s were forecast.
    clock = SimpleNamespace(monotonic=lambda: 0, process_time=count(step=300).__next__)
    monkeypatch.setattr(estimate, "time", clock)
    monkeypatch.setattr(estimate, "_PILOT_SECONDS", 100)
    monkeypatch.setattr(estimate, "_SAMPLE_SECONDS", 100)
    alphas = list(range(1, 41))
    cost = estimated(tau=1, alpha=alphas, measure={"phases": {"memory": 1e6}})
    assert len(toys.RAN) < cost.units == 40 * 3 * 2
    assert cost.seconds == pytest.approx(300 * cost.units)
    assert cost.shards in (40, 41)
    assert cost.memory == pytest.approx(303e6, abs=1e3)
    assert not cost.open_ended


def test_a_pilot_that_runs_out_of_time_gives_a_lower_bound(monkeypatch):
    monkeypatch.setattr(estimate, "_PILOT_SECONDS", 0.01)
    cost = estimated(tau=1, measure={"phases": {"pause": 1000}})
    assert (cost.units, cost.open_ended) == (4, True)
    assert cost.seconds == pytest.approx(8, rel=0.01)


def test_progress_expects_open_tasks_to_grow_as_finished_ones_did():
    tally = Tally()
    for task in "ab":
        tally.add(1)
        tally.expect(task, 1, last=False)
    tally.finish(1)
    assert (tally.share, tally.open_ended) == (0.5, True)
    tally.add(9)
    tally.expect("a", 9, last=True)
    tally.finish(9)
    assert (tally.share, tally.open_ended) == (0.5, False)
