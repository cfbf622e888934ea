import numpy as np
from numpy.typing import NDArray

from epirun.graphs.graph import Nodes

def sort_links(
    n: int, sources: Nodes, targets: Nodes, directed: bool, positions: bool
) -> tuple[NDArray[np.int64], Nodes, NDArray[np.uint32] | None]: ...
def first_members(offsets: NDArray[np.int64], targets: Nodes, directed: bool) -> Nodes: ...
def multiply(
    offsets: NDArray[np.int64],
    targets: Nodes,
    weights: NDArray[np.float64] | None,
    vector: NDArray[np.float64],
    product: NDArray[np.float64],
) -> None: ...
