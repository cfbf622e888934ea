"""The scripts, run by a stand-in for sbatch. `real_slurm.sh` runs them on Slurm itself."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from epirun.runner.slurm import Request, scripts
from tests.runner.toys import cli, spec_file, sweep, tables

AWKWARD = """a b'c"d$(touch oops)`touch oops`;#"""


def directives(script):
    return [line[8:] for line in script.splitlines() if line.startswith("#SBATCH ")]


def test_the_array_and_its_merge_ask_for_what_was_given():
    options = ["--time=30", "--array=0-7%2", "--exclusive", '--comment=a "b" \\ #c']
    request = Request(8, 4, options, ["module load gcc"], plot=False, python="/my python")
    files = scripts("er", "threshold", Path("/runs/5%a"), request)
    array, merge = files["threshold-array.sbatch"], files["threshold-merge.sbatch"]
    passed = ["--time=30", "--exclusive", '--comment="a \\"b\\" \\\\ #c"']
    assert {*passed, "--array=0-7", "--cpus-per-task=4"} <= set(directives(array))
    assert {*passed, "--cpus-per-task=1"} <= set(directives(merge))
    assert "--output=/runs/5%%a/slurm/logs/threshold-%A_%a.log" in directives(array)
    assert "--array" not in merge
    assert array.splitlines()[-2:] == [
        "module load gcc",
        "exec '/my python' -m epirun threshold /runs/5%a/slurm/threshold.yaml --out /runs/5%a "
        '--shard "$SLURM_ARRAY_TASK_ID/8"',
    ]
    assert merge.endswith("merge /runs/5%a --no-plot\n")


@pytest.fixture
def sbatch(monkeypatch, tmp_path):
    """Notes its arguments, and answers as the sbatch of a named cluster does."""
    path = tmp_path / "sbatch"
    path.write_text('#!/bin/sh\necho "$@" >> "$0.calls"\necho "$(wc -l < "$0.calls");site"\n')
    path.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return path


def test_the_merge_is_submitted_to_follow_the_array(sbatch):
    done = cli("slurm", spec_file(), "--shards", "3", "--submit")
    assert done.stdout.split() == ["array", "1", "merge", "2"]
    subprocess.run(["results/toy/slurm/sweep-submit.sh", "0,2"], check=True, capture_output=True)
    assert Path(f"{sbatch}.calls").read_text().splitlines()[:3] == [
        "--parsable sweep-array.sbatch",
        "--parsable --dependency=afterany:1 sweep-merge.sbatch",
        "--parsable --array=0,2 sweep-array.sbatch",
    ]
    assert "of 3: 0-2" in cli("status", "results/toy").stdout


def test_a_refusal_by_sbatch_is_passed_on(sbatch):
    sbatch.write_text("#!/bin/sh\necho 'sbatch: error: invalid partition' >&2\nexit 1\n")
    done = cli("slurm", spec_file(), "--shards", "3", "--submit")
    assert done.exit_code == 1
    assert "invalid partition" in done.stderr


def test_the_scripts_give_the_tables_in_an_awkward_folder_whatever_becomes_of_the_spec():
    changes = {"measure": {"steady": {"t_max": 5}}, "alpha": [1, "inf"], "tau": [1e-7, 1]}
    spec = spec_file(**changes)
    flags = ["--shards", "1", "--out", AWKWARD, "--set", "seed=3", "--no-plot"]
    assert cli("slurm", spec, *flags).exit_code == 0
    Path(spec).unlink()
    folder = Path(AWKWARD, "slurm")
    assert sys.executable in (folder / "sweep-array.sbatch").read_text()
    for job in ("sweep-array.sbatch", "sweep-merge.sbatch"):
        environment = os.environ | {"SLURM_ARRAY_TASK_ID": "0"}
        subprocess.run(["bash", job], cwd=folder, env=environment, check=True, capture_output=True)
    sweep("direct", changes | {"seed": 3})
    assert tables(AWKWARD) == tables("direct")
    assert not list(Path().rglob("oops"))
