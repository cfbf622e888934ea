"""A run folder, as its readers see it."""

import json
import logging
import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epirun.errors import IncompleteError, InputError
from epirun.store.record import METADATA_KEY, existing_record, principal

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger("epirun")

_BATCH_ROWS = 1 << 18


def table_path(run: Path, name: str) -> Path:
    return run / f"{name}.parquet"


class Run:
    """The tables of a run folder, and the spec that made them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.studies = existing_record(path)

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r}, tables={self.tables})"

    @property
    def spec(self) -> dict[str, Any]:
        """As it was run: with `--set` applied and paths made absolute."""
        return principal(self.studies).spec

    @property
    def complete(self) -> bool:
        return all(study.complete for study in self.studies.values())

    @property
    def tables(self) -> list[str]:
        names = (name for each in self.studies.values() for name in (*each.tables, *each.derived))
        return [name for name in dict.fromkeys(names) if table_path(self.path, name).is_file()]

    @property
    def notices(self) -> list[str]:
        """What the user was told about these results."""
        lists = (each for s in self.studies.values() for each in (s.notices, *s.derived.values()))
        return list(dict.fromkeys(notice for notices in lists for notice in notices))

    def table(self, name: str, columns: Sequence[str] | None = None) -> "DataFrame":
        with self._open(name, columns) as file:
            return file.read(columns, use_threads=False).to_pandas(use_threads=False)

    def batches(self, name: str, columns: Sequence[str] | None = None) -> Iterator["DataFrame"]:
        """A table of any size, some rows at a time."""
        for batch in self.arrow_batches(name, columns):
            yield batch.to_pandas(use_threads=False)

    def arrow_batches(self, name: str, columns: Sequence[str] | None = None) -> Iterator[Any]:
        with self._open(name, columns) as file:
            for group in range(file.num_row_groups):
                yield from file.iter_batches(_BATCH_ROWS, [group], columns, use_threads=False)

    def columns(self, name: str, wanted: Sequence[str] | None = None) -> list[str]:
        """All of them, or the `wanted`, once each and known to be there."""
        with self._open(name, wanted) as file:
            return list(dict.fromkeys(wanted or file.schema_arrow.names))

    def rows(self, name: str) -> int:
        with self._open(name) as file:
            return int(file.metadata.num_rows)

    def about(self, name: str) -> dict[str, Any]:
        """The table's own metadata: its study, spec and graphs, and whether it is `partial`."""
        with self._open(name) as file:
            return dict(json.loads(file.metadata.metadata[METADATA_KEY]))

    def require(self, name: str | None = None) -> None:
        """Raises unless the run has this table, or any table."""
        tables = self.tables
        if name in tables or (tables and name is None):
            return
        if not self.complete and not tables:
            raise IncompleteError(
                f"{self.path} has no tables yet. See `{self.command('status')}`, or write the "
                f"finished rows with `{self.command('merge')} --partial`."
            )
        if not tables:
            raise InputError(f"{self.path} has lost its tables. Run `{self.command('merge')}`.")
        raise InputError(f'{self.path} has no table "{name}"; it has {", ".join(tables)}')

    def command(self, name: str) -> str:
        return shlex.join(["epirun", name, str(self.path)])

    @contextmanager
    def _open(self, name: str, columns: Sequence[str] | None = None) -> Iterator[Any]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self.require(name)
        path = table_path(self.path, name)
        try:
            with pq.ParquetFile(path) as file:
                known = file.schema_arrow.names
                if unknown := [column for column in columns or () if column not in known]:
                    raise InputError(
                        f'{name} has no column "{unknown[0]}"; it has {", ".join(known)}'
                    )
                yield file
        except (pa.ArrowInvalid, OSError) as error:
            raise InputError(
                f"cannot read {path}: {str(error).rstrip('.')}. "
                f"`{self.command('merge')}` writes it again."
            ) from error


def open_run(path: str | os.PathLike[str]) -> Run:
    """Opens a run folder, and warns if its tables lack rows."""
    run = Run(Path(path))
    for name, study in run.studies.items():
        if study.tables and not study.complete:
            log.warning(
                f"the {name} of {run.path} is incomplete, so its tables are partial. "
                f"See `{run.command('status')}`."
            )
    return run
