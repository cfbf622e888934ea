"""`epirun sweep`."""

from pathlib import Path
from typing import Any

import click

from epirun.cli.flags import compute_options, spec_argument


@click.command("sweep")
@spec_argument
@compute_options
def command(spec: Path, overrides: tuple[str, ...], **flags: Any) -> None:
    """Run the measures of SPEC over its grid, and write tables and figures.

    Run it again to resume. More values or realizations cost only the new units.
    """
    from epirun.cli.compute import compute
    from epirun.spec.load import load_spec

    compute("sweep", load_spec(spec, overrides), **flags)
