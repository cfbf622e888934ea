"""Real networks as they are published, against their known sizes and spectral radii."""

import csv

import pytest

from epirun.graphs.spectrum import lambda1
from tests.graphs.formats.graphs import build
from tests.support import NETWORKS, needs_networks

MANIFEST = NETWORKS / "manifest.csv"
ROWS = list(csv.DictReader(MANIFEST.read_text("utf-8").splitlines())) if MANIFEST.exists() else []


@needs_networks
@pytest.mark.parametrize("row", ROWS, ids=[row["file"] for row in ROWS])
def test_a_download_is_read_right_with_no_option(row):
    graph = build(NETWORKS / row["file"])
    assert (graph.n, graph.links) == (int(row["n"]), int(row["links"]))
    assert lambda1(graph) == pytest.approx(float(row["lambda1"]), abs=1e-8)
