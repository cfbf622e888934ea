"""From a list of links to a `Graph`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epirun.graphs.csr import sort_links
from epirun.graphs.graph import MAX_NODES, Graph


def from_links(
    n: int,
    sources: NDArray[np.integer[Any]],
    targets: NDArray[np.integer[Any]],
    weights: NDArray[np.float64] | None = None,
    *,
    directed: bool = False,
) -> Graph:
    """Drops self-loops. Of a link listed more than once, keeps the first with its weight."""
    # The sort checks no bounds, and keeps a link's position in 32 bits.
    if len(sources) != len(targets) or len(sources) >= 2**32 or not 0 <= n <= MAX_NODES:
        raise ValueError(f"{len(sources)} sources, {len(targets)} targets and {n} nodes")
    if any(len(ends) and (ends.min() < 0 or ends.max() >= n) for ends in (sources, targets)):
        raise ValueError(f"a link ends outside the {n} nodes")
    offsets, arcs, first = sort_links(
        n,
        sources.astype(np.int32, copy=False),
        targets.astype(np.int32, copy=False),
        directed,
        positions=weights is not None,
    )
    return Graph(offsets, arcs, None if weights is None else weights[first], directed)
