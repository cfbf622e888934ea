import csv
import io
import json
import math
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from epirun.errors import InputError
from epirun.store.derived import keep_derived
from epirun.store.run import open_run
from tests.runner import toys
from tests.runner.toys import cli, sweep

LABELS = ["=1+1", "@a", "-x", "-1", "[bold]b[/]", 'a,"b"\n', "\x1b[2J", "é"]


@pytest.fixture(autouse=True)
def run(monkeypatch, tmp_path):
    toys.install(monkeypatch, tmp_path)
    sweep(changes={"alpha": [1, "inf"], "measure": "samples"})
    values = [-0.1, 1 / 3, None, math.inf] * 2
    keep_derived(Path("run"), "labels", pd.DataFrame({"node": LABELS, "value": values}))
    return open_run("run")


def test_csv_holds_every_digit_of_the_first_table(run):
    done = cli("show", "run", "--format", "csv")
    assert "The run also has samples_mean, labels" in done.stderr
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert rows == run.table("samples").astype(str).to_dict("records")


def test_csv_keeps_a_spreadsheet_from_running_a_label():
    _, *rows = csv.reader(io.StringIO(cli("show", "run", "labels", "--format", "csv").stdout))
    assert [node for node, _ in rows] == ["'=1+1", "'@a", "'-x", *LABELS[3:]]
    assert [value for _, value in rows[:4]] == ["-0.1", repr(1 / 3), "", "inf"]


def test_json_is_strict_and_keeps_labels_as_they_are():
    lines = cli("show", "run/labels.parquet", "--format", "json").stdout.splitlines()
    rows = [json.loads(line, parse_constant=pytest.fail) for line in lines]
    assert [row["node"] for row in rows] == LABELS
    assert [row["value"] for row in rows[:4]] == [-0.1, 1 / 3, None, "inf"]


def test_a_table_has_a_line_a_row_and_no_control_characters():
    lines = cli("show", "run", "labels").stdout.splitlines()
    assert len(lines) == 1 + len(LABELS)
    assert len(set(map(len, lines))) == 1
    assert lines[5].split() == ["[bold]b[/]", "-0.1"]
    assert all(line.isprintable() for line in lines)


def test_columns_and_rows_can_be_chosen():
    shown = cli("show", "run", "--format", "csv", "--columns", "realization,tau", "--rows", "2")
    assert shown.stdout == "realization,tau\n0,0.5\n1,0.5\n"
    assert cli("show", "run", "labels", "--rows", "0").stdout == "node  value\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["steady"], "it has samples, samples_mean"), (["--columns", "v"], 'no column "v"')],
)
def test_a_wrong_name_gives_the_right_ones_and_no_output(arguments, message):
    done = cli("show", "run", *arguments, "--format", "csv")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_damaged_table_names_the_command_that_mends_it(run):
    Path("run/samples.parquet").write_text("PAR1")
    with pytest.raises(InputError, match="epirun merge run"):
        run.table("samples")
    cli("merge", "run", "--no-plot")
    assert len(run.table("samples")) == 24


def test_batches_add_up_to_the_table(run, monkeypatch):
    monkeypatch.setattr("epirun.store.run._BATCH_ROWS", 10)
    batches = list(run.batches("samples", ["u", "tau"]))
    assert list(map(len, batches)) == [10, 10, 4]
    assert pd.concat(batches, ignore_index=True).equals(run.table("samples")[["u", "tau"]])


def test_a_closed_pipe_ends_it_in_silence():
    keep_derived(Path("run"), "long", pd.DataFrame({"i": range(10**6)}))
    command = [sys.executable, "-m", "epirun", "show", "run", "long"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().split() == [b"i"]
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
