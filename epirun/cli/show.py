"""`epirun show`."""

import logging
import sys
from pathlib import Path

import click

from epirun.cli.flags import Whole, run_argument

log = logging.getLogger("epirun")

_ROWS_ON_TERMINAL = 100


@click.command("show")
@run_argument
@click.argument("table", required=False)
@click.option(
    "--format",
    "style",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="csv and json (one object a line) keep every digit.",
)
@click.option("--columns", metavar="A,B,...", help="Only these columns, in this order.")
@click.option(
    "--rows",
    type=Whole(0, sys.maxsize),
    metavar="N",
    help=f"Only the first N rows.  [default: all; {_ROWS_ON_TERMINAL} as a table on a terminal]",
)
def command(
    run: Path, table: str | None, style: str, columns: str | None, rows: int | None
) -> None:
    """Print a table of RUN: TABLE, or else its first."""
    from epirun.cli.formats import STYLES, first_rows
    from epirun.store.run import open_run

    if run.suffix == ".parquet" and table is None:
        run, table = run.parent, run.stem
    opened = open_run(run)
    opened.require(table)
    name = table or opened.tables[0]
    if table is None and opened.tables[1:]:
        log.info(f"This is {name}. The run also has {', '.join(opened.tables[1:])}.")
    wanted = None if columns is None else [word.strip() for word in columns.split(",")]
    names = opened.columns(name, wanted)
    cut = rows is None and style == "table" and sys.stdout.isatty()
    batches = opened.arrow_batches(name, names)
    for text in STYLES[style](names, first_rows(batches, _ROWS_ON_TERMINAL if cut else rows)):
        sys.stdout.write(text)
    if cut and (total := opened.rows(name)) > _ROWS_ON_TERMINAL:
        log.info(f"{_ROWS_ON_TERMINAL} of {total:,} rows. For more, give --rows N, or use a pipe.")
