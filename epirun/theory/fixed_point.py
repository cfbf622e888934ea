"""The mean-field steady state: the largest root of v = f(v) / (cure + hold · f(v)).

The force f on a node grows with its neighbours' prevalences and is concave, so Newton's method
from v = 1 descends to that root. It is applied only where the root is known to be positive.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from epirun.errors import EpirunError
from epirun.graphs.graph import Nodes
from epirun.graphs.spectrum import on_cycles, perron
from epirun.theory.tails import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Mask = NDArray[np.bool_]
Product = Callable[[Floats], Floats]

CRITICAL = 1 + 1e-12
"""A spectral radius up to this is 1, within its rounding error."""
_SMALL_COMPONENT = 1000


@dataclass(frozen=True)
class Balance:
    inflow: "csr_array"
    """Entry (j, i) is what an infected i does to j: a rate, or a probability if `synchronous`."""
    cure: Floats
    """Each node's rate or probability of curing."""
    hold: Floats
    """The time that an infection keeps each node from being susceptible, in infectious periods."""
    synchronous: bool = False

    def on(self, nodes: NDArray[np.intp]) -> "Balance":
        if len(nodes) == len(self.cure):
            return self
        inflow = self.inflow[nodes][:, nodes]
        return replace(self, inflow=inflow, cure=self.cure[nodes], hold=self.hold[nodes])

    def linear(self) -> "csr_array":
        """The Jacobian of the right-hand side at v = 0."""
        return _like(self.inflow, self.inflow.data / self.cure.repeat(np.diff(self.inflow.indptr)))

    def force(self, v: Floats) -> Floats:
        """The rate or probability at which each node, if susceptible, is infected."""
        if not self.synchronous:
            return np.asarray(self.inflow @ v)
        escapes = _like(self.inflow, np.log1p(-self._chances(v)))
        return np.asarray(-np.expm1(escapes @ np.ones(len(v))))

    def update(self, v: Floats) -> tuple[Floats, Product]:
        """The right-hand side, and the product with its Jacobian."""
        force, inflow = self.force(v), self.inflow
        scale = 1 / (self.cure + self.hold * force)
        slope = self.cure * scale * scale
        if self.synchronous:
            slope *= 1 - force
            inflow = _like(inflow, inflow.data / (1 - self._chances(v)))
        return force * scale, lambda x: slope * (inflow @ x)

    def _chances(self, v: Floats) -> Floats:
        return np.asarray(np.minimum(self.inflow.data * v[self.inflow.indices], 1 - 1e-16))


def solve(balance: Balance, radius: float, start: Nodes | None) -> Floats:
    """Each node's prevalence, given the spectral radius of the linear part.

    Infection is confined to what can be reached from `start`; None stands for every node.
    """
    v = np.zeros(len(balance.cure))
    if radius <= CRITICAL:
        return v
    within, component = on_cycles(balance.linear())
    lasting = _supercritical(within, component)[component]
    del within
    if start is not None:
        lasting &= _reached(balance.inflow, start)
    if lasting.all():
        return _newton(balance, component)
    if lasting.any():
        nodes = np.flatnonzero(_reached(balance.inflow, np.flatnonzero(lasting)))
        v[nodes] = _newton(balance.on(nodes), np.where(lasting, component, -1)[nodes])
    return v


def _reached(inflow: "csr_array", sources: NDArray[np.integer[Any]]) -> Mask:
    from scipy.sparse.csgraph import dijkstra

    return np.asarray(dijkstra(inflow.T, indices=sources, min_only=True, unweighted=True) < np.inf)


def _supercritical(within: "csr_array", component: Nodes) -> Mask:
    """Which strong components have a spectral radius above 1, given that one of them has."""
    sizes = np.bincount(component)
    above, below = _bounded(within, component, (sizes > 1) & (sizes <= _SMALL_COMPONENT))
    order, ends = np.argsort(component, kind="stable"), sizes.cumsum()
    remaining = sorted(np.flatnonzero((sizes > 1) & ~above & ~below), key=lambda c: sizes[c])
    for label in remaining:
        nodes = order[ends[label] - sizes[label] : ends[label]]
        only = label == remaining[-1] and not above.any()
        above[label] = only or perron(within[nodes][:, nodes])[0] > CRITICAL
    return above


def _bounded(within: "csr_array", component: Nodes, chosen: Mask) -> tuple[Mask, Mask]:
    """The chosen components that Collatz–Wielandt bounds put above 1, and those put below.

    One power iteration serves them all, as a sparse graph has very many.
    """
    above, below = np.zeros_like(chosen), np.zeros_like(chosen)
    nodes = np.flatnonzero(chosen[component])
    nodes = nodes[np.argsort(component[nodes], kind="stable")]
    block, x = within[nodes][:, nodes], np.ones(len(nodes))
    for _ in range(40):
        labels, starts, sizes = np.unique(component[nodes], return_index=True, return_counts=True)
        if len(labels) < 2:
            break
        for _ in range(10):
            x += block @ x
            x = np.maximum(x / np.maximum.reduceat(x, starts).repeat(sizes), 1e-100)
        ratios = block @ x / x
        above[labels] = np.minimum.reduceat(ratios, starts) > CRITICAL
        below[labels] = np.maximum.reduceat(ratios, starts) <= CRITICAL
        kept = np.flatnonzero(~(above | below)[component[nodes]])
        nodes, block, x = nodes[kept], block[kept][:, kept], x[kept]
    return above, below


def _newton(balance: Balance, component: Nodes) -> Floats:
    """`component` is −1 at nodes that are only kept infected by other components."""
    v = balance.update(np.ones(len(component)))[0]
    trivial = 1e-14 / max(balance.hold.max(), 1)
    for _ in range(200):
        # A barely supercritical component is solved on its own scale, not on that of the others.
        tops = np.zeros(component.max() + 2)
        np.maximum.at(tops, component, v)
        tops[-1] = v.max()
        scale = tops[component]
        if not scale.min() > trivial:
            break
        target, jacobian = balance.update(v)
        if np.all(np.abs(target - v) <= 1e-15 * scale):
            return v
        step = _newton_step(jacobian, target - v, scale)
        v = balance.update((v + step).clip(v / 100, 1))[0]
        if np.all(np.abs(step) <= 1e-9 * scale + trivial / 2):
            return v
    raise EpirunError(
        "the mean-field steady state did not converge; move τ a little away from the threshold"
    )


def _newton_step(jacobian: Product, residual: Floats, scale: Floats) -> Floats:
    from scipy.sparse.linalg import LinearOperator, bicgstab, gcrotmk

    size = float(np.abs(residual / scale).max())
    shape = (len(scale), len(scale))
    operator = LinearOperator(shape, lambda x: x - jacobian(x * scale) / scale, dtype=np.float64)
    right = residual / scale / size
    # BiCGSTAB is the faster, but breaks down on long directed cycles.
    for krylov in (bicgstab, gcrotmk):
        with np.errstate(all="ignore"):
            step, _ = krylov(operator, right, rtol=1e-6, maxiter=2000)
            if np.linalg.norm(operator @ step - right) < 0.01 * np.linalg.norm(right):
                return np.asarray(step * scale * size)
    raise EpirunError(
        "the mean-field steady state is too ill-conditioned to solve on this graph; "
        "move τ away from the threshold"
    )


def _like(matrix: "csr_array", data: Floats) -> "csr_array":
    return type(matrix)((data, matrix.indices, matrix.indptr), shape=matrix.shape)
