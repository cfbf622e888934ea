"""From a list of links to a `Graph`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epirun.graphs.graph import Graph


def from_links(
    n: int,
    sources: NDArray[np.integer[Any]],
    targets: NDArray[np.integer[Any]],
    weights: NDArray[np.float64] | None = None,
    *,
    directed: bool = False,
) -> Graph:
    """Drops self-loops. Of a link listed more than once, keeps the first with its weight."""
    sources, targets = sources.astype(np.int64), targets.astype(np.int64)
    if not directed:
        sources, targets = (np.stack(p, 1).ravel() for p in ((sources, targets), (targets, sources)))
        weights = None if weights is None else np.repeat(weights, 2)
    kept = np.flatnonzero(sources != targets)
    keys, first = np.unique(sources[kept] * n + targets[kept], return_index=True)
    offsets = np.searchsorted(keys, np.arange(n + 1) * n).astype(np.int64)
    weights = None if weights is None else weights[kept[first]]
    return Graph(offsets, (keys % n).astype(np.int32), weights, directed)
