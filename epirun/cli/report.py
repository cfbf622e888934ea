"""`epirun report`."""

import logging
from pathlib import Path

import click

from epirun.cli.flags import PATH
from epirun.errors import InputError

log = logging.getLogger("epirun")


@click.command("report")
@click.argument("runs", metavar="RUN...", type=PATH, nargs=-1, required=True)
@click.option(
    "--out",
    type=PATH,
    metavar="FILE",
    help="The page.  [default: RUN/report.html; ./report.html for several runs]",
)
def command(runs: tuple[Path, ...], out: Path | None) -> None:
    """Write one self-contained HTML page about the runs, and print its path.

    It holds each run's warnings, summary tables, figures, spec and provenance.
    """
    from epirun.report.page import page
    from epirun.report.words import visible
    from epirun.store.atomic import replacing
    from epirun.store.derived import PAGE, note_page
    from epirun.store.run import open_run

    # The shell's results/* brings files too.
    folders = [path for path in runs if not path.is_file()] or runs
    opened = [open_run(path) for path in {path.resolve(): path for path in folders}.values()]
    if not any(run.tables for run in opened):
        opened[0].require()
    for path in runs:
        if path not in folders:
            log.warning(f"{visible(str(path))} is left out: it is a file, not a run folder")
    out = _destination(out or (opened[0].path if len(opened) == 1 else Path()), PAGE)
    content = page(opened)
    with replacing(out) as file:
        file.write(content.encode())
    for run in opened:
        if out.resolve() == (run.path / PAGE).resolve():
            note_page(run.path)
    click.echo(visible(str(out)))


def _destination(out: Path, name: str) -> Path:
    """Only a page is ever replaced, so that a slip of the hand costs no spec or table."""
    if out.is_dir():
        return out / name
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: give a name that ends in .html, or an existing folder")
    return out
