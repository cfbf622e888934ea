"""What a study will cost: the units' own forecasts, scaled by a short pilot on this machine."""

import heapq
import math
import random
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from epirun.measures.unit import Result, Unit
from epirun.runner.executor import Threads
from epirun.runner.shards import weight
from epirun.runner.study import Planned
from epirun.runner.work import Work
from epirun.store.parts import Parts

_PILOT_SECONDS = 3.0
_SAMPLE_SECONDS = 0.05
_INTERPRETER_BYTES = 300e6
_INDEX_BYTES = 200
_SHARD_SECONDS = 1800
_MOST_SHARDS = 1000


@dataclass(frozen=True)
class Estimate:
    units: int
    seconds: float
    """On one core."""
    memory: float
    disk: float
    open_ended: bool
    """Whether the pilot saw no end to tasks in phases, so that these are lower bounds."""

    @property
    def shards(self) -> int:
        """As many as give each about half an hour on one core."""
        return max(1, min(math.ceil(self.seconds / _SHARD_SECONDS), self.units, _MOST_SHARDS))


def estimate(planned: Planned, workers: int) -> Estimate:
    """Writes nothing. Takes tasks that are at their first round, and leaves them there."""
    kinds = defaultdict(list)
    for work in planned.works:
        if work.round:
            kinds[work.case.subject, work.case.method].append(work)
    with planned.spec.locating():
        pilots = [_Pilot(works, _PILOT_SECONDS / len(kinds)) for works in kinds.values()]
    graphs = [network.graph for network in planned.networks]
    arrays = [array for g in graphs for array in (g.offsets, g.targets, g.weights)]
    graph_bytes = sum(array.nbytes for array in arrays if array is not None)
    hungriest = heapq.nlargest(workers, (u.cost.memory for pilot in pilots for u in pilot.known))
    return Estimate(
        units=sum(round(pilot.total(lambda _: 1)) for pilot in pilots),
        seconds=sum(pilot.total(weight) * pilot.slowness for pilot in pilots),
        memory=_INTERPRETER_BYTES + graph_bytes + sum(hungriest),
        # Results lie once in the parts, and at most once more in the tables.
        disk=graph_bytes + sum(p.total(lambda u: 2 * u.cost.disk + _INDEX_BYTES) for p in pilots),
        open_ended=any(pilot.open_ended for pilot in pilots),
    )


class _Over(Exception):
    """The pilot has no time, or no memory, for a unit."""


class _Pilot:
    """Follows some tasks of one kind, to learn their speed and how far they grow in phases."""

    def __init__(self, works: Sequence[Work], seconds: float) -> None:
        self._firsts = [unit for work in works for unit in _units(work)]
        self._sampled_firsts: list[Unit] = []
        self._sampled_later: list[Unit] = []
        self._predicted = self._measured = 0.0
        self._deadline = time.monotonic() + seconds
        self._ended = self._warm = False
        self._phased = any(work.round and not work.round.last for work in works)
        sample = random.Random(0).sample(works, min(len(works), 32))
        with closing(Threads(1)) as self._thread, TemporaryDirectory() as empty, suppress(_Over):
            for work in sample:
                self._follow(Work(work.case), Parts(Path(empty), "pilot"))

    @property
    def known(self) -> list[Unit]:
        return self._firsts + self._sampled_later

    @property
    def slowness(self) -> float:
        return self._measured / self._predicted if self._predicted else 1.0

    @property
    def open_ended(self) -> bool:
        return self._phased and not self._ended

    def total(self, amount: Callable[[Unit], float]) -> float:
        first, later = (sum(map(amount, u)) for u in (self._sampled_firsts, self._sampled_later))
        return sum(map(amount, self._firsts)) * (1 + later / first if first else 1)

    def _follow(self, work: Work, parts: Parts) -> None:
        units = list(_units(work))
        count = len(units)
        try:
            while work.round and not work.round.last:
                for unit in work.missing(parts):
                    parts.add(unit.id, self._run(unit))
                work.catch_up(parts)
                units += _units(work)
            self._ended = True
        finally:
            # A task that time cut short would understate the growth of those that ended.
            if not self._ended or not work.round or work.round.last:
                self._sampled_firsts += units[:count]
                self._sampled_later += units[count:]
        for unit in [*_units(work)[:1]] * (1 if self._warm else 2):
            self._run(_shortened(unit))

    def _run(self, unit: Unit) -> Result:
        if unit.cost.memory > self._thread.largest / 2:
            raise _Over
        start = time.process_time()
        self._thread.submit(unit)
        self._thread.wait(self._deadline - time.monotonic())
        if not self._thread.finished:
            raise _Over
        _, result = self._thread.finished.popleft()
        if isinstance(result, BaseException):
            raise result
        # The first unit also pays for loading libraries.
        if self._warm:
            self._predicted += weight(unit)
            self._measured += time.process_time() - start
        self._warm = True
        return result


def _units(work: Work) -> Sequence[Unit]:
    return work.round.units if work.round else ()


def _shortened(unit: Unit) -> Unit:
    kept = math.ceil(len(unit.realizations) * min(1.0, _SAMPLE_SECONDS / weight(unit)))
    return replace(unit, realizations=unit.realizations[:kept])
