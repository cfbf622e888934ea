"""Which continuous-time kernel simulates an epidemic."""

from epirun.kernels.control import Block
from epirun.kernels.gillespie import Gillespie
from epirun.kernels.next_event import NextEvent
from epirun.kernels.process import Process
from epirun.spec.epidemic import Epidemic


def suits_gillespie(epidemic: Epidemic) -> bool:
    equal_rates = epidemic.graph.weights is None and epidemic.rates is None
    return epidemic.model == "sis" and epidemic.markovian and equal_rates


def process_for(epidemic: Epidemic, block: Block, *, watched: bool = False) -> Process:
    """With `watched`, an observer can ask which nodes are infected, and not only how many."""
    if suits_gillespie(epidemic):
        return Gillespie(epidemic, block)
    return NextEvent(epidemic, block, watched=watched)
