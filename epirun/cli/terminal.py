"""Tables on stdout, and progress on stderr: a bar on a terminal, a rare plain line in a log."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from epirun.runner.amounts import in_time
from epirun.runner.progress import Observer, Tally

if TYPE_CHECKING:
    from rich.console import Console

log = logging.getLogger("epirun")

_FIRST_LINE_SECONDS = 10
_LONGEST_SILENCE_SECONDS = 600
_UNBOUNDED_WIDTH = 10_000


def console() -> "Console":
    """For stdout. Plain strings stay as they are, and a pipe's lines are never folded."""
    from rich.console import Console

    class Piped(Console):
        def on_broken_pipe(self) -> None:
            raise BrokenPipeError

    width = None if sys.stdout.isatty() else _UNBOUNDED_WIDTH
    return Piped(markup=False, emoji=False, highlight=False, width=width)


def _state(tally: Tally, elapsed: float) -> str:
    state = f"{tally.finished:,} of {tally.units:,} units"
    if tally.open_ended:
        state += " so far; later rounds add more"
    elif elapsed > 1 and 0 < tally.share < 1:
        state += f", about {in_time(elapsed * (1 / tally.share - 1))} left"
    return state


class _Lines:
    """Further and further apart, so that a day's log stays short."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._start: float | None = None
        self._due: float = _FIRST_LINE_SECONDS

    def __call__(self, tally: Tally) -> None:
        self._start = self._start or time.monotonic()
        elapsed = time.monotonic() - self._start
        if elapsed >= self._due:
            share = "" if tally.open_ended else f"{tally.share:.0%}, "
            log.info(f"{self._label}: {share}{_state(tally, elapsed)}")
            self._due = elapsed + min(elapsed, _LONGEST_SILENCE_SECONDS)


@contextmanager
def progress(label: str, quiet: bool) -> Iterator[Observer]:
    if quiet or not sys.stderr.isatty():
        yield _Lines(label)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[state]}"),
        console=Console(stderr=True, soft_wrap=True),
        refresh_per_second=4,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(label, total=None, state="planning")
    starts: list[float] = []

    def observe(tally: Tally) -> None:
        starts[:] = starts or [time.monotonic()]
        done = tally.finished == tally.units
        state = "writing" if done else _state(tally, time.monotonic() - starts[0])
        bar.update(task, total=None if tally.open_ended else 1, completed=tally.share, state=state)

    with bar:
        yield observe
