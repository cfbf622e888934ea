import networkx as nx
import numpy as np
import pytest

from epirun.graphs.components import component_sizes, largest_component
from epirun.graphs.convert import from_object
from epirun.graphs.links import from_links
from tests.graphs.building import arcs, network_of


@pytest.mark.parametrize("directed", [False, True])
def test_sizes_are_those_of_the_weak_components(directed):
    graph = from_links(
        900, *np.random.default_rng(1).integers(900, size=(2, 500)), directed=directed
    )
    sizes = map(len, nx.connected_components(network_of(graph).to_undirected()))
    assert component_sizes(graph).tolist() == sorted(sizes, reverse=True)


def test_the_largest_component_keeps_labels_weights_and_attributes():
    network = nx.DiGraph()
    network.add_nodes_from((name, {"age": age}) for age, name in enumerate("abcde"))
    network.add_weighted_edges_from([("a", "c", 1), ("e", "b", 2), ("d", "b", 3)])
    graph = largest_component(from_object(network, directed=True, weight=True))
    assert (graph.labels, graph.attributes["age"].tolist()) == (["b", "d", "e"], [1, 3, 4])
    assert (arcs(graph), graph.weights.tolist(), graph.directed) == ([(1, 0), (2, 0)], [3, 2], True)
    assert "3 of 5 nodes" in graph.notes[-1]


def test_unlabelled_nodes_stay_known_by_their_old_numbers():
    assert largest_component(from_links(4, np.array([1]), np.array([3]))).labels == ["1", "3"]


def test_a_connected_graph_is_its_own_largest_component():
    graph = from_object(nx.path_graph(4))
    assert largest_component(graph) is graph
