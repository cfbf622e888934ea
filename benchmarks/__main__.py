"""Times epirun beside its peers: `python -m benchmarks`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import click

from benchmarks import table
from benchmarks.comparison import compare
from benchmarks.programs import find_peers
from benchmarks.workloads import select
from epirun.errors import EpirunError


@click.command()
@click.option("--peer", "named", multiple=True, metavar="NAME=PATH", help="A peer's driver.")
@click.option(
    "--peers",
    "folder",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    envvar="EPIRUN_PEERS",
    show_envvar=True,
    help="A folder of drivers, each named after its peer.",
)
@click.option("--only", metavar="W1,W2", help="Run only these workloads.")
@click.option("--rounds", type=click.IntRange(min=1), default=5, show_default=True)
def main(named: Sequence[str], folder: Path | None, only: str | None, rounds: int) -> None:
    """Time epirun beside its peers, and print a Markdown table."""
    try:
        _benchmark(named, folder, only, rounds)
    except EpirunError as error:
        click.echo(f"Error: {error}", err=True)
        raise SystemExit(error.exit_status) from None


def _benchmark(named: Sequence[str], folder: Path | None, only: str | None, rounds: int) -> None:
    workloads = select(only)
    peers = find_peers(dict(pair.partition("=")[::2] for pair in named), folder)
    if missing := sorted({name for each in workloads for name in each.peers} - set(peers)):
        click.echo(f"Peers not found: {', '.join(missing)}. See benchmarks/README.md.", err=True)
    click.echo(table.HEADER)
    comparisons = []
    with tempfile.TemporaryDirectory(prefix="epirun-bench-") as scratch:
        for workload in workloads:
            links = workload.network.write(Path(scratch))
            comparisons.append(compare(workload, links, peers, rounds))
            click.echo("\n".join(table.rows(comparisons[-1])))
    click.echo("\n" + table.footer(comparisons, rounds))


if __name__ == "__main__":
    main()
