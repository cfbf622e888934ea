import math

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from epirun.errors import InputError
from epirun.graphs.convert import from_object
from tests.graphs.building import arcs


def test_one_note_says_all_that_a_simple_graph_loses():
    network = nx.MultiDiGraph([("a", "b"), ("b", "a"), ("a", "b"), ("c", "c")])
    network.add_edge("b", "c", strength=2)
    graph = from_object(network)
    assert (graph.labels, graph.links, graph.weights) == (["a", "b", "c"], 2, None)
    (note,) = graph.notes
    for loss in ("directions", "strength", "1 self-loop;", "2 repeated links"):
        assert loss in note


def test_integer_nodes_are_numbered_in_order_however_they_were_added():
    graph = from_object(nx.Graph([(2, 1), (1, 0)]))
    assert (graph.digest, graph.labels, graph.notes) == (
        from_object(nx.path_graph(3)).digest,
        None,
        (),
    )
    assert from_object(nx.Graph([(10, 9)])).labels == ["9", "10"]


def test_numeric_node_attributes_are_kept_with_gaps():
    network = nx.Graph([(1, 0)])
    network.nodes[1].update(age=3, name="x")
    attributes = from_object(network).attributes
    assert list(attributes) == ["age"]
    np.testing.assert_array_equal(attributes["age"], [np.nan, 3])


def test_directions_and_weights_are_kept_on_request_and_zero_is_no_link():
    network = nx.DiGraph([(0, 1, {"w": 2}), (1, 0, {"w": "0.5"}), (1, 2, {"w": 0})])
    graph = from_object(network, directed=True, weight="w")
    assert (arcs(graph), graph.weights.tolist()) == ([(0, 1), (1, 0)], [2, 0.5])
    assert graph.notes == ("dropped 1 link of weight 0",)


def test_an_undirected_graph_read_as_directed_runs_both_ways():
    assert arcs(from_object(nx.path_graph(2), directed=True)) == [(0, 1), (1, 0)]


@pytest.mark.parametrize(
    "data", [{"weight": -1}, {"weight": math.inf}, {"weight": math.nan}, {"weight": "x"}, {}]
)
def test_a_bad_weight_is_an_error_that_names_the_link(data):
    with pytest.raises(InputError, match="link a - b"):
        from_object(nx.Graph([("a", "b", data)]), weight=True)


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
def test_a_symmetric_matrix_loses_nothing(form):
    network = nx.karate_club_graph()
    graph = from_object(form(nx.to_numpy_array(network)), weight=True)
    assert (graph.digest, graph.notes) == (from_object(network, weight=True).digest, ())


def test_a_matrix_entry_is_an_arc_from_row_to_column_and_a_stored_zero_is_none():
    matrix = sparse.csr_array(([3.0, 0.0], ([1, 0], [0, 2])), shape=(3, 3))
    assert arcs(from_object(matrix, directed=True)) == [(1, 0)]
    graph = from_object(matrix)
    assert arcs(graph) == [(0, 1), (1, 0)]
    assert "values" in graph.notes[0]
    assert "directions" in graph.notes[0]
    assert matrix.data.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("thing", "fault"),
    [
        (sparse.csr_array((2, 3)), "square"),
        (sparse.csr_array([[0, 1j], [1j, 0]]), "real"),
        (sparse.csr_array([[0, np.nan], [1, 0]]), "finite"),
        (sparse.csr_array([[0, -1], [-1, 0]]), "negative"),
        (nx.Graph(), "0 nodes"),
        (nx.Graph([(1, "1")]), 'label "1"'),
        ([[0, 1]], "not a list"),
    ],
)
def test_what_is_no_graph_is_refused(thing, fault):
    with pytest.raises(InputError, match=fault):
        from_object(thing, weight=True)
