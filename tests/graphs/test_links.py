import numpy as np
import pytest

from epirun.graphs.links import from_links
from tests.graphs.building import arcs


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n", "count"), [(1, 0), (1, 3), (9, 0), (30, 20), (8, 90), (150, 12000)])
def test_rows_ascend_and_hold_the_first_of_each_link(n, count, directed, weighted):
    rng = np.random.default_rng(n)
    sources, targets = rng.integers(n, size=(2, count))
    weights = rng.random(count)
    first = {}
    for source, target, weight in zip(sources, targets, weights, strict=True):
        if source != target:
            first.setdefault((source, target), weight)
            if not directed:
                first.setdefault((target, source), weight)

    graph = from_links(n, sources, targets, weights if weighted else None, directed=directed)

    assert (graph.n, graph.offsets.dtype, graph.targets.dtype) == (n, np.int64, np.int32)
    assert arcs(graph) == sorted(first)
    if weighted:
        assert graph.weights.tolist() == [first[arc] for arc in sorted(first)]
    else:
        assert graph.weights is None


@pytest.mark.parametrize("target", [-1, 3, 2**32])
def test_an_end_outside_the_nodes_is_refused(target):
    with pytest.raises(ValueError, match="outside"):
        from_links(3, np.array([0]), np.array([target]))
