from epirun.kernels.control import Block
from epirun.kernels.process import Process
from epirun.spec.epidemic import Epidemic

CACHED_ARCS: int

class NextEvent(Process):
    touched_count: int
    def __init__(
        self, epidemic: Epidemic, block: Block, *, watched: bool = False, logged: bool = False
    ) -> None: ...
