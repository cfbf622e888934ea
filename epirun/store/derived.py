"""Tables and figures that are made from a study's tables, and that go when those change."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from epirun.store.atomic import remove, replacing
from epirun.store.record import Study, existing_record, write_record
from epirun.store.run import table_path

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger("epirun")

PAGE = "report.html"

_DRAWN = "figures/.drawn"
_DRAWN_PAGE = f"../{PAGE}"
"""Its line in that list, which no figure's name can be."""


def keep_derived(
    run: Path, name: str, table: "DataFrame", notices: Sequence[str] = (), source: str = "sweep"
) -> bool:
    """Writes the table, unless a study of the run has one of that name, which then stays."""
    from epirun.store.tables import write_frame

    studies = existing_record(run)
    for owner, study in studies.items():
        if name in study.tables:
            log.warning(f"{table_path(run, name)} is left as the {owner} study wrote it")
            return False
    # The record first: a table that it did not list would outlive its source.
    studies[source].derived[name] = list(notices)
    write_record(run, studies)
    about = {**studies[source].about(source), "derived": True}
    write_frame(table_path(run, name), table, about)
    return True


def note_figures(run: Path, figures: Iterable[Path]) -> None:
    """Marks these as drawn from the tables, unlike what a user may keep beside them."""
    _note(run, {figure.stem for figure in figures})


def note_page(run: Path) -> None:
    """The same for the run's own `PAGE`."""
    _note(run, {_DRAWN_PAGE})


def drop_derived(run: Path, study: Study) -> None:
    """Removes what was made from the study's tables, every figure, and the run's page."""
    for name in study.derived:
        log.warning(f"{table_path(run, name)} is removed: the tables it came from have changed")
    drop_tables(run, study.derived)
    study.derived = {}
    drawn = _drawn(run)
    for figure in run.glob("figures/*"):
        if figure.stem in drawn and figure.suffix in (".png", ".pdf", ".svg"):
            remove(figure)
    if _DRAWN_PAGE in drawn and (run / PAGE).is_file():
        remove(run / PAGE)
        log.warning(f"{run / PAGE} is removed: the tables it came from have changed")


def drop_tables(run: Path, names: Iterable[str]) -> None:
    for name in names:
        remove(table_path(run, Path(name).name))


def _note(run: Path, names: set[str]) -> None:
    if not names <= (known := _drawn(run)):
        with replacing(run / _DRAWN) as file:
            file.write("\n".join(sorted(known | names)).encode())


def _drawn(run: Path) -> set[str]:
    path = run / _DRAWN
    return set(path.read_text(errors="replace").splitlines()) if path.is_file() else set()
