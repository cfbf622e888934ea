"""How far a run has come, weighted by the predicted cost of its units."""

from collections.abc import Callable, Hashable


class Tally:
    """Counts the units that were missing when they were asked for."""

    def __init__(self) -> None:
        self.units = 0
        self.finished = 0
        self.computed = 0
        """Those of the finished that no other job did first."""
        self._asked = self._done = 0.0
        self._open: dict[Hashable, tuple[float, float]] = {}
        self._open_first = self._open_cost = self._closed_first = self._closed_cost = 0.0

    def add(self, seconds: float) -> None:
        self.units += 1
        self._asked += seconds

    def finish(self, seconds: float) -> None:
        self.finished += 1
        self._done += seconds

    def expect(self, task: Hashable, seconds: float, last: bool) -> None:
        """Notes a round of a task, to learn what tasks in phases cost beyond their first."""
        if task in self._open:
            first, cost = self._open.pop(task)
            self._open_first -= first
            self._open_cost -= cost
        elif last:
            return
        else:
            first, cost = seconds, 0.0
        cost += seconds
        if last:
            self._closed_first += first
            self._closed_cost += cost
        else:
            self._open[task] = first, cost
            self._open_first += first
            self._open_cost += cost

    @property
    def open_ended(self) -> bool:
        """Whether tasks in phases are under way and none has ended, so that `share` is too high."""
        return bool(self._open) and not self._closed_first

    @property
    def share(self) -> float:
        """Of the cost, with open tasks expected to grow as the closed ones did."""
        growth = self._closed_cost / self._closed_first if self._closed_first else 1.0
        total = self._asked + max(0.0, growth * self._open_first - self._open_cost)
        return min(1.0, self._done / total) if total else 1.0


Observer = Callable[[Tally], None]
