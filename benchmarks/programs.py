"""Finding the programs that are compared, and running one."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks.protocol import Reply, Request
from epirun.errors import EpirunError, InputError

Command = Sequence[str]

EPIRUN: Command = (sys.executable, "-m", "benchmarks.driver")
PEERS = ("dynsis", "graph_tool", "nextnet", "spreading_cr")


def find_peers(paths: Mapping[str, str], folder: Path | None) -> dict[str, Command]:
    """The peers that `paths` names, and those others whose drivers are in `folder`."""
    for name, path in paths.items():
        if name not in PEERS:
            raise InputError(f'unknown peer "{name}"; choose from {", ".join(PEERS)}')
        if not shutil.which(path):
            raise InputError(f'"{path}" is not a program; give the path of the {name} driver')
    filed = {name: str(folder.absolute() / name) for name in PEERS} if folder else {}
    return {name: [path] for name, path in {**filed, **paths}.items() if shutil.which(path)}


def run(command: Command, request: Request) -> Reply:
    """Runs a driver in a process of its own, always on the same core."""
    line = [*command, *request.arguments()]
    shown = " ".join(line)
    try:
        done = subprocess.run(line, capture_output=True, text=True, preexec_fn=_pin)
    except OSError as error:
        raise EpirunError(f"{shown}\ncould not start: {error.strerror}") from None
    if done.returncode:
        raise EpirunError(f"{shown}\nended with status {done.returncode}:\n{done.stderr.strip()}")
    try:
        reply = Reply.parse(done.stdout)
        if reply.changes > 0 and reply.seconds > 0:
            return reply
    except (ValueError, TypeError):
        pass
    raise EpirunError(f"{shown}\nprinted {done.stdout!r}, which is not the reply to a simulation")


def _pin() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
