"""Draws the figures of a run."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context

from epirun.report.style import STYLE
from epirun.report.views import gather
from epirun.store.atomic import replacing
from epirun.store.derived import note_figures
from epirun.store.run import Run

# Without a date, the same tables give the same files.
_METADATA: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def render(run: Run, formats: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """Each figure's file name and content, in each format."""
    with rc_context(STYLE), _one_note_on_glyphs():
        for name, figure in gather(run, "figures"):
            for ending in formats:
                content = io.BytesIO()
                figure.savefig(content, format=ending, metadata=_METADATA.get(ending))
                yield f"{name}.{ending}", content.getvalue()


@contextmanager
def _one_note_on_glyphs() -> Iterator[None]:
    """In place of matplotlib's warning for each character that its font lacks."""
    show, missing = warnings.showwarning, []

    def sort(message: Warning | str, *details: Any) -> None:
        if "missing from" in str(message):
            missing.append(message)
        else:
            show(message, *details)

    with warnings.catch_warnings():
        warnings.showwarning = sort  # type: ignore[assignment]
        yield
    if missing:
        logging.getLogger("epirun").warning(
            "the figures show boxes for characters that their font lacks; name a font that has "
            "them in matplotlibrc (font.family), and run `epirun plot`"
        )


def draw(run: Run, formats: Sequence[str] = ("png",)) -> list[Path]:
    paths = []
    for name, content in render(run, formats):
        paths.append(run.path / "figures" / name)
        with replacing(paths[-1]) as file:
            file.write(content)
    note_figures(run.path, paths)
    return paths
