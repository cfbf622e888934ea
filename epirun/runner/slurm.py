"""The scripts of a Slurm job array and of the merge that follows it."""

import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from epirun.errors import EpirunError, InputError
from epirun.runner.study import Planned
from epirun.store.atomic import replacing, writing


@dataclass(frozen=True)
class Request:
    shards: int
    workers: int = 1
    options: Sequence[str] = ()
    """For sbatch, each as --name or --name=value."""
    setup: Sequence[str] = ()
    """Shell commands that a job runs first."""
    plot: bool = True
    python: str = sys.executable


def scripts(name: str, study: str, run: Path, request: Request) -> dict[str, str]:
    """By file name. `run` is absolute, and the scripts belong in its folder slurm/."""
    folder, last = run / "slurm", request.shards - 1
    epirun = shlex.join([request.python, "-m", "epirun"])
    array = _job(
        f"{name}-{study}",
        folder,
        [f"--array=0-{last}", f"--cpus-per-task={request.workers}", *request.options],
        f"{study}-%A_%a.log",
        request.setup,
        f"{epirun} {shlex.join([study, f'{folder}/{study}.yaml', '--out', str(run)])} "
        f'--shard "$SLURM_ARRAY_TASK_ID/{request.shards}"',
    )
    merge = _job(
        f"{name}-merge",
        folder,
        [*(o for o in request.options if not o.startswith("--array")), "--cpus-per-task=1"],
        f"{study}-merge-%j.log",
        request.setup,
        f"{epirun} merge {shlex.quote(str(run))}{'' if request.plot else ' --no-plot'}",
    )
    submit = f"""\
#!/bin/sh
# Submits the shards, and a merge that starts when they have ended, well or not.
# To run only some of the shards again, name them: {study}-submit.sh 0,{last}
set -eu
cd {shlex.quote(str(folder))}
array=$(sbatch --parsable ${{1:+"--array=$1"}} {study}-array.sbatch)
echo "array ${{array%%;*}}"
merge=$(sbatch --parsable --dependency="afterany:${{array%%;*}}" {study}-merge.sbatch)
echo "merge ${{merge%%;*}}"
"""
    named = {"array.sbatch": array, "merge.sbatch": merge, "submit.sh": submit}
    return {f"{study}-{file}": text for file, text in named.items()}


def _job(
    name: str, folder: Path, options: Sequence[str], log: str, setup: Sequence[str], command: str
) -> str:
    # Slurm reads the whole of a log's path as a pattern, even where it is given as relative.
    if "\\" in str(folder):
        raise InputError(
            f"Slurm cannot write logs under {folder}; choose an --out with no backslash"
        )
    output = f"{str(folder).replace('%', '%%')}/logs/{log}"
    fixed = [f"--job-name={name}", f"--chdir={folder}", f"--output={output}", "--open-mode=append"]
    directives = map(_directive, [*fixed, "--ntasks=1", "--requeue", *options])
    # With exec, Slurm's signals reach epirun itself.
    return "\n".join(["#!/bin/bash", *directives, "", "set -e", *setup, f"exec {command}", ""])


def _directive(option: str) -> str:
    """sbatch reads these lines itself, with double quotes and backslashes but no expansion."""
    flag, equals, value = option.partition("=")
    if not re.fullmatch(r"--[a-z][a-z0-9-]*", flag) or not value.isprintable():
        raise InputError(
            f"sbatch cannot be given {option!r}; write --name or --name=value, on one line"
        )
    if not re.fullmatch(r"[\w@%+=:,./-]*", value):
        value = '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
    return f"#SBATCH {flag}{equals}{value}"


def prepare(planned: Planned, request: Request, *, overwrite: bool) -> Path:
    """Sets up the run folder, graphs and all, and gives the script that submits the jobs.

    The jobs read a copy of the spec, so that editing it does not reach those still queued.
    """
    folder = planned.path / "slurm"
    files = scripts(planned.spec.name, planned.name, planned.path.absolute(), request)
    spec = yaml.safe_dump(planned.spec.resolved(), sort_keys=False, default_flow_style=None)
    planned.claim(overwrite=overwrite, shards=request.shards)
    for name, text in {f"{planned.name}.yaml": spec, **files}.items():
        with replacing(folder / name) as file:
            file.write(text.encode(errors="surrogateescape"))
    script = folder / f"{planned.name}-submit.sh"
    with writing(folder):
        (folder / "logs").mkdir(exist_ok=True)
        script.chmod(script.stat().st_mode | 0o100)
    return script


def submit(script: Path) -> str:
    """Gives the ids of the two jobs, a line each."""
    done = subprocess.run(["sh", script.absolute()], capture_output=True, text=True, check=False)
    if done.returncode:
        queued = f" Already queued: {done.stdout.strip()}." if done.stdout else ""
        missing = done.returncode == 127
        reason = "sbatch is not on the PATH" if missing else done.stderr.strip().rstrip(".")
        raise EpirunError(
            f"cannot submit: {reason}.{queued} To try again: {shlex.quote(str(script))}"
        )
    return done.stdout
