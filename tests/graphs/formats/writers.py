"""Writes a networkx graph in each format, by the libraries that users would use."""

import csv
import io
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import pandas as pd
from scipy import io as matrix_io
from scipy import sparse

from tests.graphs.formats.graphs import written, zipped


class Writer(NamedTuple):
    write: Callable[[nx.Graph], bytes]
    format: str
    labels: str = "any"
    """ "any" text, single "words", or numbers from "0" or "1"."""
    weighted: bool = True
    isolated: bool = True


def table(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode()


def by(write, **options):
    return lambda graph: written(lambda file: write(graph, file, **options))


def of_matrix(write):
    return lambda graph: written(lambda file: write(file, nx.to_scipy_sparse_array(graph)))


def rows(graph):
    return list(graph.edges(data="weight"))


def gephi(graph):
    return table([("Source", "Target", "Weight"), *rows(graph)], quoting=csv.QUOTE_NONNUMERIC)


def european(graph):
    lines = [(a, b, str(weight).replace(".", ",")) for a, b, weight in rows(graph)]
    return table([("from", "to", "weight"), *lines], delimiter=";", quoting=csv.QUOTE_ALL)


def snap(graph):
    top = f"# Nodes: {len(graph)} Edges: {graph.size()}\n# FromNodeId\tToNodeId\n"
    return top.encode() + table(graph.edges, delimiter="\t")


def konect(graph):
    kind = "asym" if graph.is_directed() else "sym"
    top = f"% {kind} positive\n% {graph.size()} {len(graph)} {len(graph)}\n"
    return top.encode() + table(rows(graph), delimiter=" ")


def contacts(graph):
    return table([(1000 + 20 * t, *pair) for t, pair in enumerate([*graph.edges] * 3)])


def netzschleuder(graph):
    index = {node: i for i, node in enumerate(graph)}
    edges = table((index[a], index[b], weight) for a, b, weight in rows(graph))
    nodes = table(((i, node) for node, i in index.items()), quoting=csv.QUOTE_NONNUMERIC)
    members = {"edges.csv": b"# source, target, weight\n" + edges, "gprops.csv": "# a, b\n"}
    return zipped(members | {"nodes.csv": b"# index, name\n" + nodes})


def labelled_matrix(graph):
    return nx.to_pandas_adjacency(graph).to_csv(quoting=csv.QUOTE_NONNUMERIC).encode()


def parquet(graph):
    return pd.DataFrame(rows(graph), columns=["source", "target", "weight"]).to_parquet()


def save_matlab(file, matrix):
    matrix_io.savemat(file, {"A": matrix, "note": "x"}, do_compression=matrix.nnz % 2)


BARE = {"weighted": False, "isolated": False}
WRITERS = {
    "plain": Writer(by(nx.write_edgelist, data=False), "edge_list", "words", **BARE),
    "numbers": Writer(by(nx.write_edgelist, data=False), "edge_list", "1", **BARE),
    "weighted": Writer(by(nx.write_weighted_edgelist), "edge_list", "0", isolated=False),
    "dictionaries": Writer(by(nx.write_edgelist), "edge_list", "words", isolated=False),
    "Gephi": Writer(gephi, "edge_list", isolated=False),
    "European": Writer(european, "edge_list", isolated=False),
    "SNAP": Writer(snap, "edge_list", "0", **BARE),
    "KONECT": Writer(konect, "edge_list", "1"),
    "contacts": Writer(contacts, "contacts", "1", **BARE),
    "Netzschleuder": Writer(netzschleuder, "edge_list"),
    "networkx's neighbours": Writer(by(nx.write_adjlist), "adjacency_list", "words", False),
    "neighbours": Writer(lambda g: table((a, *g[a]) for a in g), "adjacency_list", "1", False),
    "named neighbours": Writer(
        lambda g: table((a, *g[a]) for a in g), "adjacency_list", "words", False
    ),
    "matrix": Writer(lambda g: table(nx.to_numpy_array(g).tolist()), "matrix", "0"),
    "labelled matrix": Writer(labelled_matrix, "matrix"),
    "Matrix Market": Writer(of_matrix(matrix_io.mmwrite), "matrix_market", "1"),
    "Pajek": Writer(by(nx.write_pajek), "pajek", "words"),
    "GML": Writer(by(nx.write_gml), "gml"),
    "GraphML": Writer(by(nx.write_graphml), "graphml"),
    "GEXF": Writer(by(nx.write_gexf), "gexf"),
    "Matlab": Writer(of_matrix(save_matlab), "matlab", "1"),
    "npz": Writer(of_matrix(sparse.save_npz), "npz", "0"),
    "Parquet": Writer(parquet, "parquet", isolated=False),
}

WORDS = ["007", "7", "NA", "1e3", "Ann", "Bob", "Zoë", "李", "n1", "a.b", "O'Neil", "=1+1", "null"]
NAMES = [*WORDS, "Jon Snow", "Smith, J", "#flu", "C#", 'the "boss"', "a;b", "<b>&", "[bold]", "$x$"]


def random_graph(rng, writer, directed=False, most=12):
    """A graph with at least one link, of the kind that the writer can hold."""
    n = int(rng.integers(3, most + 1))
    size = int(rng.integers(1, min(n * (n - 1) // 2, 4 * n) + 1))
    graph = nx.gnm_random_graph(n, size, seed=rng, directed=directed)
    for *_, data in graph.edges(data=True) if writer.weighted else ():
        data["weight"] = float(rng.choice([0.25, 1, 2, 3, 31.5, 1e-7]))
    if writer.labels.isdigit():
        names = [str(int(writer.labels) + i) for i in range(n)]
    else:
        pool = NAMES if writer.labels == "any" else WORDS
        names = rng.permutation(pool + [f"v{i}x" for i in range(n - len(pool))])[:n].tolist()
    graph = nx.relabel_nodes(graph, dict(enumerate(names)))
    if not writer.isolated:
        graph.remove_nodes_from(list(nx.isolates(graph)))
    return graph
