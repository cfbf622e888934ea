"""Draws the figures of a run."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib import rc_context

from epirun.report.style import STYLE
from epirun.report.views import gather
from epirun.store.atomic import replacing
from epirun.store.run import Run

# Without a date, the same tables give the same files.
_METADATA: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def render(run: Run, formats: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """Each figure's file name and content, in each format."""
    with rc_context(STYLE):
        for name, figure in gather(run, "figures"):
            for ending in formats:
                content = io.BytesIO()
                figure.savefig(content, format=ending, metadata=_METADATA.get(ending))
                yield f"{name}.{ending}", content.getvalue()


def draw(run: Run, formats: Sequence[str] = ("png",)) -> list[Path]:
    paths = []
    for name, content in render(run, formats):
        paths.append(run.path / "figures" / name)
        with replacing(paths[-1]) as file:
            file.write(content)
    return paths
