"""Small graphs for the tests of the mean field."""

import networkx as nx
import numpy as np

from epirun.graphs.links import from_links


def graph_of(network, weights=None):
    network = nx.convert_node_labels_to_integers(network)
    ends = np.array(network.edges, dtype=int).reshape(-1, 2).T
    weights = None if weights is None else np.resize(np.asarray(weights, float), ends.shape[1])
    return from_links(len(network), *ends, weights, directed=network.is_directed())


KARATE = graph_of(nx.karate_club_graph())
LAMBDA1 = 6.725697727632
