"""The measures that a spec can name. Each is the class of its name, in the module of its name."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from epirun.measures.measure import Measure

_NAMES = (
    "steady",
    "curve",
    "spreading_time",
    "hitting_time",
    "extinction_time",
    "outbreak",
    "peak",
    "spectrum",
    "node_prevalence",
    "correlation",
    "attempt_time",
    "events",
)


class _Registry(Mapping[str, type[Measure]]):
    """Imports a measure, with its kernels and theory, only when it is asked for."""

    def __getitem__(self, name: str) -> type[Measure]:
        if name not in _NAMES:
            raise KeyError(name)
        module = import_module(f"epirun.measures.{name}")
        measure: type[Measure] = getattr(module, name.title().replace("_", ""))
        return measure

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


MEASURES = _Registry()
