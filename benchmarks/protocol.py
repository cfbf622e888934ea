"""What the benchmark asks of a program, and what the program answers."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, Self, get_type_hints

import numpy as np
from numpy.typing import NDArray

LINK_END = np.dtype("<i4")


@dataclass(frozen=True)
class Request:
    """Independent realizations, each until `warm_up + duration` or until nobody is infected.

    There is no reinfection. Curing is exponential and infection is Weibull. In discrete time a
    node that recovers cannot be infected in the same step.
    """

    tau: float
    duration: float
    """Infinite for SIR."""
    initial: int
    """The number infected at time 0, drawn uniformly for each realization."""
    model: Literal["sis", "sir"] = "sis"
    time: Literal["continuous", "discrete"] = "continuous"
    alpha: float = 1.0
    delta: float = 1.0
    attempts: Literal["renewal", "once"] = "renewal"
    warm_up: float = 0.0
    """Timed and counted like the rest, but left out of the prevalence."""
    realizations: int = 1
    seed: int = 0
    n: int = 0
    links: str = ""
    """A file that lists each undirected link once, as two `LINK_END`s from 0 to n - 1."""

    def arguments(self) -> list[str]:
        return [f"{key}={value}" for key, value in asdict(self).items()]

    @classmethod
    def parse(cls, arguments: Sequence[str]) -> Self:
        types = get_type_hints(cls)
        texts = dict(argument.split("=", 1) for argument in arguments)
        values: dict[str, Any] = {
            key: types[key](text) if types[key] in (int, float) else text
            for key, text in texts.items()
        }
        return cls(**values)

    def read_links(self) -> NDArray[np.int32]:
        """A row a link."""
        return np.fromfile(self.links, LINK_END).reshape(-1, 2)


@dataclass(frozen=True)
class Reply:
    version: str
    changes: int
    """Infections and curings after time 0, in all realizations. In discrete time, node-steps."""
    seconds: float
    """CPU time of the simulation alone, without reading the file or building the graph."""
    prevalence: float
    """The mean of I/N over `duration` and the realizations, dead ones too. SIR: the final size."""
    peak_bytes: int
    """The peak resident memory of the whole process."""

    @property
    def nanoseconds(self) -> float:
        """The time a state change."""
        return 1e9 * self.seconds / self.changes

    def line(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def parse(cls, line: str) -> Self:
        return cls(**json.loads(line))


def peak_bytes() -> int:
    """This process's own peak: `ru_maxrss` would start from that of its parent."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])
