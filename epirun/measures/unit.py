"""Units of work: pure functions of their content, named by its hash."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from numpy.typing import NDArray

from epirun.kernels.control import SAMPLING_VERSION, Block, Cancel
from epirun.spec.epidemic import Epidemic

Result = Mapping[str, NDArray[Any]]
"""Numeric or boolean arrays, of any shapes."""


@dataclass(frozen=True)
class Cost:
    """A forecast from a unit's content alone, so that all machines balance shards alike."""

    seconds: float
    """On one core of a nominal machine."""
    memory: float = 0.0
    """Bytes of working memory, the graph aside."""
    disk: float = 0.0
    """Bytes of result."""


@dataclass(frozen=True)
class Job(ABC):
    """What a unit does with its epidemic. The fields are numbers, strings and tuples of them."""

    name: ClassVar[str]

    @property
    def stream(self) -> str:
        """Jobs with the same stream see the same realizations of an epidemic."""
        return self.name

    @abstractmethod
    def run(self, epidemic: Epidemic, block: Block) -> Result: ...

    @abstractmethod
    def cost(self, epidemic: Epidemic, realizations: int) -> Cost: ...


@dataclass(frozen=True, eq=False)
class Unit:
    """One job, at one point, on one block of realizations. A theory's unit has none."""

    job: Job
    epidemic: Epidemic
    seed: int = 0
    realizations: range = range(0)

    @cached_property
    def id(self) -> str:
        block = [self.realizations.start, self.realizations.stop]
        return self._hash(self.job.name, self.job, block).hex()[:32]

    @cached_property
    def cost(self) -> Cost:
        return self.job.cost(self.epidemic, len(self.realizations))

    def run(self, cancel: Cancel) -> Result:
        """Raises `Cancelled` soon after `cancel` is set, unless a library call holds it."""
        block = Block(self._hash(self.job.stream), self.realizations, cancel)
        return self.job.run(self.epidemic, block)

    def _hash(self, *more: object) -> bytes:
        content = [SAMPLING_VERSION, self.seed, self.epidemic.content, *more]
        return hashlib.sha256(
            json.dumps(content, sort_keys=True, default=_fields).encode()
        ).digest()


def _fields(value: Any) -> dict[str, Any]:
    """As `dataclasses.asdict`, without the deep copy that would take most of a hash's time."""
    return {field.name: getattr(value, field.name) for field in fields(value)}


@dataclass(frozen=True)
class Round:
    """Units that can run side by side."""

    units: Sequence[Unit]
    last: bool = True
    """False where the task needs these results to choose more units."""


T = TypeVar("T")
Task = Generator[Round, Sequence[Result], T]
"""Work in phases: yields rounds, is sent the results of each in order, and returns its outcome.

A task is deterministic and does no heavy work itself, so replaying it over stored results resumes
it. The results may be read from disk at each access: a task need not hold them all at once.
"""
