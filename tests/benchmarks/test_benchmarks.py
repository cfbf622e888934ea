import math
import os
import sys
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks import programs, workloads
from benchmarks.__main__ import main
from benchmarks.protocol import Request, peak_bytes
from benchmarks.workloads import RING

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmark needs Linux")

# Answers with the time for its seed, and logs its name, cores and request.
MOCK = """#!{python} -S
import json, os, sys
request = dict(argument.split("=", 1) for argument in sys.argv[1:])
with open({log!r}, "a") as log:
    cores = len(os.sched_getaffinity(0))
    print({name!r}, request["attempts"], request["realizations"], request["seed"], cores, file=log)
changes = {changes} * int(request["realizations"])
seconds = 1e-9 * changes * {nanoseconds}[int(request["seed"])]
print(json.dumps(dict(
    version="9.9", changes=changes, seconds=seconds, prevalence=float("{prevalence}"),
    peak_bytes=240_000_000,
)))
"""


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """Writes a driver. epirun's is one too, and takes 10, 20 and 10 ns in its three rounds."""

    def write(name, nanoseconds=(100, 100, 100), prevalence=0.5, changes=1000):
        path = tmp_path / name
        path.write_text(
            MOCK.format(
                python=sys.executable,
                log=str(tmp_path / "log"),
                name=name,
                nanoseconds=nanoseconds,
                prevalence=prevalence,
                changes=changes,
            )
        )
        path.chmod(0o755)
        return path

    monkeypatch.delenv("EPIRUN_PEERS", raising=False)
    monkeypatch.setattr(programs, "EPIRUN", [str(write("epirun", (10, 20, 10)))])
    return write


def bench(*arguments, **env):
    return CliRunner().invoke(main, arguments, env=env)


def test_ratios_are_to_the_fastest_peer_round_by_round(mock, tmp_path):
    mock("dynsis", (900, 50, 2000))
    mock("spreading_cr", (120, 100, 300))
    result = bench("--only", "W1", "--rounds", "3", EPIRUN_PEERS=str(tmp_path))
    assert (result.exit_code, result.stderr) == (0, "")
    assert "| 10.0 | spreading_cr 120; dynsis 900 | 12.0 | 5.00–30.0 |" in result.stdout
    assert "epirun 9.9, dynsis 9.9, spreading_cr 9.9" in result.stdout


def test_programs_take_turns_on_one_core_and_epirun_runs_both_rules(mock, tmp_path):
    cores = os.sched_getaffinity(0)
    result = bench("--only", "W2", "--rounds", "2", "--peer", f"nextnet={mock('nextnet')}")
    turns = ["epirun once", "epirun renewal", "nextnet once"]
    expected = [f"{turn} 2 0 1" for turn in turns] + [f"{turn} 2 1 1" for turn in turns[::-1]]
    assert (tmp_path / "log").read_text().splitlines() == expected
    assert "`once`" in result.stdout
    assert "`renewal`" in result.stdout
    assert os.sched_getaffinity(0) == cores


def test_a_peer_with_fewer_realizations_is_compared_by_the_realization(mock, tmp_path):
    result = bench("--only", "W7", "--rounds", "1", "--peer", f"graph_tool={mock('graph_tool')}")
    assert "| graph_tool 100 | 10.0 |" in result.stdout
    assert (tmp_path / "log").read_text() == "epirun renewal 128 0 1\ngraph_tool renewal 1 0 1\n"


def test_the_large_workload_shows_peak_memory(mock, monkeypatch):
    [large] = workloads.select("W6")
    monkeypatch.setattr(workloads, "WORKLOADS", [replace(large, network=RING)])
    result = bench("--rounds", "1", "--peer", f"nextnet={mock('nextnet', [3812])}")
    assert "| 10.0 (240 MB) | nextnet 3,810 (240 MB) | 381 |" in result.stdout


def test_missing_peers_are_named_and_epirun_is_timed_alone(mock):
    result = bench("--only", "W1", "--rounds", "1")
    assert result.exit_code == 0
    assert "not found: dynsis, spreading_cr." in result.stderr
    assert "| 10.0 | not found |" in result.stdout


@pytest.mark.parametrize(
    ("outcome", "complaint"),
    [
        ({"prevalence": 0.505}, None),
        ({"prevalence": 0.52}, "prevalence"),
        ({"prevalence": math.nan}, "prevalence"),
        ({"changes": 2000}, "state changes"),
    ],
)
def test_a_peer_that_simulates_another_process_gets_no_ratio(mock, outcome, complaint):
    result = bench("--only", "W1", "--rounds", "1", "--peer", f"dynsis={mock('dynsis', **outcome)}")
    assert result.exit_code == (1 if complaint else 0)
    assert ("| W1 |" in result.stdout) == (complaint is None)
    if complaint:
        assert f"W1: dynsis and epirun disagree on the {complaint}" in result.stderr


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("#!/bin/sh\necho no such model >&2; exit 3", "status 3:\nno such model"),
        ("#!/bin/sh\necho {}", "not the reply"),
        ("echo no interpreter line", "could not start"),
    ],
)
def test_a_broken_driver_is_reported(mock, script, message):
    path = mock("dynsis")
    path.write_text(script)
    result = bench("--only", "W1", "--rounds", "1", "--peer", f"dynsis={path}")
    assert result.exit_code == 1
    assert message in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--only", "W1,W9"], 'unknown workload "W9"; choose from W1,'),
        (["--peer", "eon=sh"], 'unknown peer "eon"; choose from dynsis,'),
        (["--peer", "dynsis=absent/dynsis"], '"absent/dynsis" is not a program'),
    ],
)
def test_bad_arguments_are_refused_before_any_run(mock, tmp_path, arguments, message):
    result = bench(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "log").exists()


def test_a_driver_reads_the_request_and_each_link_once(tmp_path):
    sent = Request(model="sir", tau=0.1 + 0.2, initial=10, duration=math.inf, n=RING.n)
    sent = replace(sent, links=str(RING.write(tmp_path)))
    received = Request.parse(sent.arguments())
    assert received == sent
    links = received.read_links()
    assert len(np.unique(links, axis=0)) == len(links) == RING.n
    assert set(links[:, 1] - links[:, 0]) == {1, RING.n - 1}


def test_the_peak_memory_outlasts_a_freed_array():
    size = np.ones(10**7).nbytes
    assert size < peak_bytes() < 1000 * size
