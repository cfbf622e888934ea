"""Builds graphs from files, and spells them out for comparison."""

import io
import zipfile

import numpy as np

from epirun.graphs.file import GraphFile


def build(path, **settings):
    return GraphFile(file=path, **settings).build(np.random.default_rng(0))


def weights(graph):
    """Each link by its labels, with its weight. An undirected link has its labels sorted."""
    values = np.ones(len(graph.targets)) if graph.weights is None else graph.weights
    arcs = zip(graph.label(graph.sources), graph.label(graph.targets), values, strict=True)
    return {(a, b): weight for a, b, weight in arcs if graph.directed or a < b}


def links(graph):
    """Such as `a-b b-c`, or `a>b` if directed."""
    return " ".join(sorted((">" if graph.directed else "-").join(ends) for ends in weights(graph)))


def notice(graph):
    return "".join(graph.notes[1:])


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def written(write):
    """The bytes that a function writes to the file that it is given."""
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()
