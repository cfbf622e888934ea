"""Built graphs with their λ₁, kept in the run folder."""

import json
import logging
import time
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from epirun.graphs.graph import Graph
from epirun.store.atomic import remove, replacing, writing

log = logging.getLogger("epirun")

_PATIENCE_SECONDS = 900


def _path(run: Path, key: str) -> Path:
    return run / "graphs" / f"{key}.npz"


def save_graph(run: Path, key: str, graph: Graph) -> None:
    about = {
        "directed": graph.directed,
        "labels": None if graph.labels is None else list(graph.labels),
        "attributes": list(graph.attributes),
        "lambda1": graph.known_lambda1,
        "notes": graph.notes,
    }
    arrays = {f"attribute{i}": values for i, values in enumerate(graph.attributes.values())}
    if graph.weights is not None:
        arrays["weights"] = graph.weights
    text = np.frombuffer(json.dumps(about).encode(), np.uint8)
    with replacing(_path(run, key)) as file:
        np.savez(file, about=text, offsets=graph.offsets, targets=graph.targets, **arrays)  # type: ignore[arg-type]


def load_graph(run: Path, key: str) -> Graph | None:
    """None where the graph was not kept, or its file is damaged."""
    path = _path(run, key)
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            about = json.loads(arrays["about"].tobytes())
            return Graph(
                arrays["offsets"],
                arrays["targets"],
                arrays.get("weights"),
                about["directed"],
                about["labels"],
                {name: arrays[f"attribute{i}"] for i, name in enumerate(about["attributes"])},
                about["lambda1"],
                tuple(about["notes"]),
            )
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
        log.warning(f"{path} is damaged, so the graph is built again")
        return None


def drop_graphs(run: Path, kept: Collection[str]) -> None:
    for path in run.glob(f"graphs/{'[0-9a-f]' * 32}.npz"):
        if path.stem not in kept:
            remove(path)


@contextmanager
def taking_turns(run: Path) -> Iterator[None]:
    """Lets one of the shards that start together build a graph for all.

    This only saves work. Where the file system has no locks, or the holder hangs, each builds its
    own; and a killed job leaves no lock behind.
    """
    path = run / "graphs" / ".turn"
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("ab")
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with file:
        while _must_wait(file) and time.monotonic() < deadline:
            time.sleep(0.05)
        yield


def _must_wait(file: BinaryIO) -> bool:
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        return isinstance(error, BlockingIOError)
    return False
