import networkx as nx
import numpy as np
import pytest

from epirun.graphs.spectrum import lambda1
from tests.graphs.building import build


@pytest.mark.parametrize(
    ("kind", "parameters", "network"),
    [
        ("complete", {"n": 1}, nx.complete_graph(1)),
        ("complete", {"n": 6}, nx.complete_graph(6)),
        ("star", {"n": 1}, nx.star_graph(0)),
        ("star", {"n": 8}, nx.star_graph(7)),
        ("ring", {"n": 3}, nx.cycle_graph(3)),
        ("ring", {"n": 11, "k": 6}, nx.circulant_graph(11, [1, 2, 3])),
        ("grid", {"side": 1}, nx.empty_graph(1)),
        ("grid", {"side": 7, "dimensions": 1}, nx.path_graph(7)),
        ("grid", {"side": 3, "dimensions": 3}, nx.grid_graph([3, 3, 3])),
        ("grid", {"side": 2, "periodic": True}, nx.grid_2d_graph(2, 2)),
        ("grid", {"rows": 3, "columns": 5}, nx.grid_2d_graph(3, 5)),
        ("grid", {"rows": 2, "columns": 5, "periodic": True}, nx.grid_2d_graph(2, 5, True)),
        ("grid", {"rows": 4, "columns": 3, "periodic": True}, nx.grid_2d_graph(4, 3, True)),
    ],
)
def test_links_are_those_of_networkx_and_the_formula_gives_lambda1(kind, parameters, network):
    graph = build(kind, **parameters)
    adjacency = nx.to_numpy_array(network, sorted(network))
    np.testing.assert_array_equal(graph.adjacency().toarray(), adjacency)
    assert graph.known_lambda1 == pytest.approx(np.linalg.eigvalsh(adjacency)[-1], abs=1e-13)


def test_the_published_grid():
    graph = build("grid", side=22)
    assert (graph.links, round(lambda1(graph), 4)) == (924, 3.9627)
