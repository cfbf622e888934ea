"""Tables that a later command computes from a study's tables, and that go when those change."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from epirun.store.atomic import remove
from epirun.store.record import Study, existing_record, write_record
from epirun.store.run import table_path

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger("epirun")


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


def drop_derived(run: Path, study: Study) -> None:
    for name in study.derived:
        log.warning(
            f"{table_path(run, name)} is removed: the tables that it came from have changed"
        )
    drop_tables(run, study.derived)
    study.derived = {}


def drop_tables(run: Path, names: Iterable[str]) -> None:
    """Their figures, whose names start with theirs, go too."""
    figures = [path for path in run.glob("figures/*") if path.suffix in (".png", ".pdf", ".svg")]
    for name in names:
        remove(table_path(run, Path(name).name))
        for figure in figures:
            if figure.stem.startswith(name):
                remove(figure)
