"""Real networks as they are published, against their known sizes and spectral radii."""

import csv
from pathlib import Path

import pytest

from epirun.graphs.spectrum import lambda1
from tests.graphs.formats.graphs import build

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "networks"
MANIFEST = FOLDER / "manifest.csv"
ROWS = list(csv.DictReader(MANIFEST.read_text("utf-8").splitlines())) if MANIFEST.exists() else []


@pytest.mark.skipif(not ROWS, reason="the downloads in ../shared/networks are not here")
@pytest.mark.parametrize("row", ROWS, ids=[row["file"] for row in ROWS])
def test_a_download_is_read_right_with_no_option(row):
    graph = build(FOLDER / row["file"])
    assert (graph.n, graph.links) == (int(row["n"]), int(row["links"]))
    assert lambda1(graph) == pytest.approx(float(row["lambda1"]), abs=1e-8)
