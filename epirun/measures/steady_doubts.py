"""Why a steady estimate may not be the steady state."""

from weakref import WeakKeyDictionary

from epirun.graphs.components import component_sizes
from epirun.graphs.graph import Graph
from epirun.measures.steady_estimate import Estimate, endless_memory
from epirun.spec.epidemic import Epidemic

CONNECT = "use a connected graph, such as a file's largest_component"

_FEW_INFECTED = 5
_RIVAL_SHARE = 0.1

_largest_sizes: WeakKeyDictionary[Graph, list[int]] = WeakKeyDictionary()


def doubt_about(found: Estimate, epidemic: Epidemic, longer: str) -> str | None:
    """The reason and its remedy, if there is one. `longer` is the option that lengthens a run."""
    if endless_memory(epidemic):
        return (
            "a Pareto stage with α ≤ 2 forgets its start so slowly that no run shows its own error"
        )
    if _trapped(found, epidemic):
        return (
            "the graph is disconnected, so a run stays in the component where it first nearly "
            f"died; {CONNECT}"
        )
    if not found.mixed:
        remedy = f"raise {longer}, or {CONNECT}" if is_split(epidemic) else f"raise {longer}"
        return f"the realizations disagree or drift, so the error is rough; {remedy}"
    return None


def _trapped(found: Estimate, epidemic: Epidemic) -> bool:
    """Whether chance chose the component. Runs that end in the same one agree, but prove nothing.

    Far below the threshold any component can be the last. Near it, only one of some size can.
    """
    graph, start = epidemic.graph, epidemic.initial
    infected = found.prevalence * graph.n
    # Five standard deviations, as the variance is the susceptibility times the mean.
    if not epidemic.tau or infected >= max(_FEW_INFECTED, 25 * found.susceptibility):
        return False
    if start and start.pool is not None and len(start.pool) == 1:
        return False
    largest, second = _two_largest(graph)
    return is_split(epidemic) and (infected < _FEW_INFECTED or second >= _RIVAL_SHARE * largest)


def is_split(epidemic: Epidemic) -> bool:
    """Whether the nodes that can be infected lie in more than one component."""
    return _two_largest(epidemic.graph)[0] < epidemic.share(1).count


def _two_largest(graph: Graph) -> list[int]:
    if graph not in _largest_sizes:
        _largest_sizes[graph] = [*component_sizes(graph)[:2].tolist(), 0][:2]
    return _largest_sizes[graph]
