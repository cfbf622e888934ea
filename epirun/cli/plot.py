"""`epirun plot`."""

import logging
from pathlib import Path

import click

from epirun.cli.flags import run_argument

log = logging.getLogger("epirun")


@click.command("plot")
@run_argument
@click.option(
    "--format",
    "formats",
    type=click.Choice(["png", "pdf", "svg"], case_sensitive=False),
    multiple=True,
    help="May be repeated.  [default: png]",
)
def command(run: Path, formats: tuple[str, ...]) -> None:
    """Draw the figures of RUN again from its tables, and print their paths. Simulates nothing."""
    from epirun.report.figures import draw
    from epirun.report.words import visible
    from epirun.store.run import open_run

    opened = open_run(run)
    opened.require()
    figures = draw(opened, list(dict.fromkeys(formats or ["png"])))
    for figure in figures:
        click.echo(visible(str(figure)))
    if not figures:
        log.warning(f"the tables of {run} have too few points to draw; see `epirun show`")
