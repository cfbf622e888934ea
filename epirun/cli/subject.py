"""The argument of the commands that take either a spec or a graph file."""

import re
from collections.abc import Sequence
from pathlib import Path

from epirun.errors import InputError
from epirun.spec.conform import fields
from epirun.spec.keys import Keys
from epirun.spec.load import load_spec
from epirun.spec.spec import Spec
from epirun.spec.words import match

_HEAD_BYTES = 2**16
# In block YAML, or in JSON that is not a list of nodes and links.
_GRAPH_KEY = re.compile(
    rb'(?ms)^(\xef\xbb\xbf)?graph *:(\s|$)|\A\s*\{(?!.*"(multigraph|links|edges)").*\bgraph"? *:'
)


def is_spec(path: Path) -> bool:
    """By its suffix, or else by having the key `graph`. A pipe is a graph, as it is read once."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return _GRAPH_KEY.search(file.read(_HEAD_BYTES)) is not None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def load_subject(path: Path, overrides: Sequence[str] = ()) -> Spec:
    """A spec as it is, or the default spec on a graph file.

    With a graph file, an override of a key that a spec does not have is one of its `graph`.
    """
    if is_spec(path):
        return load_spec(path, overrides)
    if not path.exists() or path.is_dir():
        fault = "is a folder" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {fault}; give the path of a spec or of a graph file")
    spec = {"name": re.sub(r"[^\w-]+", "_", path.stem)[:50], "graph": {"file": path}}
    return load_spec(spec, [_in_full(setting) for setting in overrides])


def _in_full(setting: str) -> str:
    key = re.split("[.=]", setting, maxsplit=1)[0].strip()
    return setting if match(key, fields(Keys)) or "=" not in setting else f"graph.{setting}"
