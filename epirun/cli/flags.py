"""Arguments and options that several commands take."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epirun.cli.process import F, be_quiet, resumable

if TYPE_CHECKING:
    from epirun.runner.shards import Shard

PATH = click.Path(path_type=Path)


class Whole(click.ParamType):  # type: ignore[type-arg]  # Older clicks take no type argument.
    """Unlike `click.IntRange`, keeps "x>=1" out of the help, where x means τ·λ₁."""

    name = "integer"

    def __init__(self, least: int, most: int = 999_999) -> None:
        self._least, self._most = least, most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number: int = click.INT.convert(value, param, ctx)
        if number < self._least:
            self.fail(f"the least is {self._least}, not {number}", param, ctx)
        if number > self._most:
            self.fail(f"the most is {self._most:,}, not {number}", param, ctx)
        return number


def _shard(_context: click.Context, _option: click.Parameter, text: str | None) -> "Shard | None":
    from epirun.runner.shards import Shard

    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{1,6})/([0-9]{1,6})", text)
    if not match or int(match[1]) >= int(match[2]):
        raise click.BadParameter(f'"{text}" is not K/N with K from 0 to N − 1, as in 0/8 or 7/8')
    return Shard(int(match[1]), int(match[2]))


def _quiet(_context: click.Context, _option: click.Parameter, quiet: bool) -> bool:
    if quiet:
        be_quiet()
    return quiet


def _study(name: str) -> Callable[[F], F]:
    return click.option(
        f"--{name}", "study", flag_value=name, help=f"For `epirun {name}`, not `epirun sweep`."
    )


spec_argument = click.argument("spec", type=PATH)
run_argument = click.argument("run", type=PATH)
out_option = click.option(
    "--out", type=PATH, metavar="DIR", help="The run folder.  [default: results/NAME]"
)
set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change the spec: a dotted path and a YAML value. May be repeated.",
)
workers_option = click.option(
    "--workers",
    type=Whole(1, 4096),
    metavar="N",
    help="Threads.  [default: the CPUs that this process may use]",
)
overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Replace a run whose rows this spec would drop."
)
plot_option = click.option("--no-plot", is_flag=True, help="Draw no figures.")
quiet_option = click.option(
    "--quiet", "-q", is_flag=True, callback=_quiet, help="Print only warnings and errors."
)
_shard_option = click.option(
    "--shard",
    metavar="K/N",
    callback=_shard,
    help="Run only share K (from 0) of N. `epirun merge` then writes the tables.",
)
_scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler."
)


def study_options(command: F) -> F:
    """Gives `study`, which is None for the sweep."""
    return _study("threshold")(_study("vaccinate")(command))


def compute_options(command: F) -> F:
    """Gives `overrides` for the spec, and the keywords of `epirun.cli.compute.compute`."""
    options = (out_option, set_option, workers_option, _shard_option, _scheduler_option)
    for option in reversed((*options, overwrite_option, plot_option, quiet_option)):
        command = option(command)
    return resumable(command)
