"""The non-negative matrix that the eigenvalue solvers work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from epirun.arrays import Floats
from epirun.graphs.csr import multiply
from epirun.graphs.graph import Nodes


@dataclass(frozen=True, eq=False)
class Matrix:
    """Square, in compressed sparse rows. Unlike SciPy's, it need not store entries that are 1."""

    offsets: NDArray[np.int64]
    targets: Nodes
    weights: Floats | None

    @classmethod
    def of(cls, sparse: Any) -> Self:
        """From a SciPy matrix of floats in CSR form."""
        return cls(sparse.indptr.astype(np.int64), sparse.indices.astype(np.int32), sparse.data)

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sources(self) -> Nodes:
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.offsets))

    def times(self, vector: Floats, out: Floats | None = None) -> Floats:
        out = np.empty(self.n) if out is None else out
        multiply(self.offsets, self.targets, self.weights, vector, out)
        return out

    def sparse(self) -> Any:
        from scipy.sparse import csr_array

        weights = np.ones(len(self.targets)) if self.weights is None else self.weights
        return csr_array((weights, self.targets, self.offsets), shape=(self.n, self.n))

    def better_factorised(self, steps: int) -> bool:
        """Whether an iteration that has taken this many products should give way to LU factors.

        Tiny spectral gaps come with long, thin graphs, whose narrow band makes LU cheap.
        On an expander the band is wide, and the factors would fill the memory.
        """
        return steps >= 256 and steps >= 4 * self._bandwidth

    @cached_property
    def _bandwidth(self) -> int:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        places = np.argsort(reverse_cuthill_mckee(self.sparse())).astype(np.int32)
        return int(np.abs(places[self.sources] - places[self.targets]).max())
