"""The graphs that a spec asks for. Each is described at once, and built only when it is wanted."""

import hashlib
import itertools
import json
import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from epirun.graphs.file import GraphFile
from epirun.graphs.graph import Graph
from epirun.graphs.kinds import KIND_ALIASES, KINDS
from epirun.graphs.recipe import Recipe
from epirun.options import Count, Flag, Natural, Options
from epirun.spec.conform import branches, by_key, conform, fields, mismatch
from epirun.spec.entry import Entry, in_memory, json_safe
from epirun.spec.grid import expand, written_sweep
from epirun.spec.validate import read, validate
from epirun.spec.words import match, suggest

MAX_GRAPHS = 10_000
_SIZES = ("n", "side", "rows", "columns")


@dataclass(frozen=True, eq=False)
class GraphChoice:
    """One graph of a spec."""

    name: str
    """Unique in the spec: the `graph` column."""
    family: str
    """The same for graphs that differ only in size and instance."""
    swept: Mapping[str, float]
    """The swept parameters other than `n`, and `instance` where there are several."""
    content: Mapping[str, object]
    """All that decides the graph, but for what its file holds."""
    file: Path | None
    build: Callable[[], Graph] = field(repr=False)


class Instances(Options):
    """The keys that every random kind takes."""

    seed: Natural | None = None
    """The graph's random seed. The default is the spec's."""
    instances: Count = 1
    """How many graphs to draw."""


class _InMemory(Options):
    directed: Flag = False
    weight: Flag | str = False


class _Described(Options):
    """What a resolved spec keeps of a graph that was given in memory."""

    name: str
    digest: str


def is_swept(annotation: Any) -> bool:
    """Whether a list for a parameter of this type sweeps it."""
    return set(branches(annotation)) <= {int, float, type(None)}


def choose_graphs(
    graph: Entry, seed: int, stored: Mapping[str, Graph]
) -> tuple[tuple[GraphChoice, ...], object]:
    """The graphs, and the `graph` of the resolved spec."""
    entries = graph.value if isinstance(graph.value, list) else [graph]
    if not entries:
        raise graph.error("the list is empty; give at least one graph")
    choices: dict[str, GraphChoice] = {}
    resolved = []
    for entry in entries:
        found, written = _choose(entry, seed, stored)
        resolved.append(written)
        for choice in found:
            if choices.setdefault(_json(choice.content), choice) is not choice:
                raise entry.error(f"the graph {choice.name} comes twice; list it once")
        _check_count(graph, len(choices))
    return _told_apart(list(choices.values())), resolved if entries is graph.value else resolved[0]


def _choose(entry: Entry, seed: int, stored: Mapping[str, Graph]) -> tuple[list[GraphChoice], Any]:
    if not isinstance(entry.value, dict):
        raise mismatch(entry, "a file's path, or a mapping such as {kind: ring, n: 100}")
    if entry.given("object"):
        return _from_memory(entry, stored)
    kind = entry.get("kind")
    if kind is None or kind.value is None:
        if entry.given("file"):
            return _from_recipe(entry, None, GraphFile, seed)
        by_key(entry, ["kind", "file", *(key for k in KINDS.values() for key in fields(k))])
        raise entry.error(f"give a file or a kind; {suggest('', KINDS)}")
    word = conform(kind, str)
    name = KIND_ALIASES.get(match(word, KIND_ALIASES) or "") or kind.choice(word, KINDS, "kind")
    return _from_recipe(entry, name, KINDS[name], seed)


def _from_recipe(
    entry: Entry, kind: str | None, recipe: type[Recipe], seed: int
) -> tuple[list[GraphChoice], dict[str, Any]]:
    types = fields(recipe) | (fields(Instances) if recipe.random else {})
    for key in fields(Instances).keys() - types:
        if entry.given(key):
            raise entry.error("has no effect, as this graph is not random; remove it", key)
    given = by_key(entry, ["kind", *types])
    given.pop("kind", None)
    count = read(given.pop("instances"), Count) if "instances" in given else 1
    sweeps = {
        key: expand(item, types[key])
        for key, item in given.items()
        if is_swept(types[key]) and isinstance(item.value, list | dict)
    }
    _check_count(entry, count * math.prod(map(len, sweeps.values())))
    fixed = {key: conform(item, types[key]) for key, item in given.items() if key not in sweeps}
    # The recipe's order, not the spec's, so that moving a key moves no row.
    axes = [key for key in types if key in sweeps]
    choices = []
    for values in itertools.product(*(sweeps[key] for key in axes)):
        point = fixed | dict(zip(axes, values, strict=True))
        own_seed = validate({"seed": point.pop("seed", None)}, Instances, entry).seed
        drawn = _Drawn(entry, kind, validate(point, recipe, entry), own_seed, seed)
        choices += [drawn.choice(axes, instance, count > 1) for instance in range(count)]
    written = fixed | {key: written_sweep(given[key], types[key]) for key in axes}
    written = {"kind": kind} | written | {"instances": count if count > 1 else None}
    return choices, {key: value for key, value in written.items() if value is not None}


class _Drawn:
    """One recipe with a single value for each parameter, from which instances are drawn."""

    def __init__(
        self, entry: Entry, kind: str | None, recipe: Recipe, own_seed: int | None, seed: int
    ) -> None:
        self.entry, self.kind, self.recipe = entry, kind, recipe
        self.own_seed = {} if own_seed is None else {"seed": own_seed}
        self.seed = {"seed": seed} | self.own_seed
        # Defaults are left out, so that a kind can gain a parameter and keep its graphs.
        self.parameters = json_safe(recipe.model_dump(by_alias=True, exclude_defaults=True))

    def choice(self, axes: list[str], instance: int, several: bool) -> GraphChoice:
        content = {"kind": self.kind or "file", **self.parameters}
        if self.recipe.random:
            content |= {**self.seed, "instance": instance}
        numbered = {"instance": instance} if several else {}
        values = dict(self.recipe) | self.seed
        swept = {key: values[key] for key in axes if key != "n"} | numbered
        file = values.get("file")
        name = family = "" if file is None else file.name
        if self.kind:
            name = _call(self.kind, self.parameters | self.own_seed | numbered)
            family = _call(self.kind, _sizeless(self.parameters))
        return GraphChoice(name, family, swept, content, file, partial(self._build, content))

    def _build(self, content: Mapping[str, object]) -> Graph:
        rng = np.random.default_rng(int(_hash(content), 16))
        with self.entry.reading("" if self.kind else "file"):
            return self.recipe.build(rng)


def _from_memory(entry: Entry, stored: Mapping[str, Graph]) -> tuple[list[GraphChoice], Any]:
    from epirun.graphs.convert import from_object

    source = by_key(entry, ["object", *fields(_InMemory)]).pop("object")
    options = read(entry.without("object"), _InMemory)
    if in_memory(source.value):
        with entry.reading():
            graph = from_object(source.value, directed=options.directed, weight=options.weight)
        name = str(getattr(source.value, "name", "")) or f"graph(n={graph.n}, links={graph.links})"
    elif isinstance(source.value, dict):
        described = read(source, _Described)
        name = described.name
        found = [stored[name]] if name in stored else []
        found = [g for g in (*found, *stored.values()) if g.digest == described.digest]
        if not found:
            raise entry.error(
                f"{name} was given in memory, so the spec alone cannot build it; "
                "run it again from Python with the same graph"
            )
        graph = found[0]
    else:
        raise mismatch(source, "a networkx graph or a SciPy sparse matrix")
    content = {"kind": "object", "name": name, "digest": graph.digest}
    choice = GraphChoice(name, name, {}, content, None, lambda: graph)
    return [choice], {"object": {"name": name, "digest": graph.digest}}


def _check_count(entry: Entry, count: int) -> None:
    if count > MAX_GRAPHS:
        raise entry.error(f"asks for {count:,} graphs; a spec may have {MAX_GRAPHS:,}, so split it")


def _told_apart(choices: list[GraphChoice]) -> tuple[GraphChoice, ...]:
    """Lengthens only the names that clash: by a file's options, its folder, and then a hash."""
    for longer in (_with_options, _with_folder, _with_hash):
        counts = Counter(choice.name for choice in choices)
        for i, choice in enumerate(choices):
            if counts[choice.name] > 1:
                name = longer(choice)
                family = name if choice.family == choice.name else choice.family
                choices[i] = replace(choice, name=name, family=family)
    return tuple(choices)


def _with_options(choice: GraphChoice) -> str:
    if choice.content["kind"] != "file":
        return choice.name
    options = {key: value for key, value in choice.content.items() if key not in ("kind", "file")}
    return _call(choice.name, options)


def _with_folder(choice: GraphChoice) -> str:
    return choice.name if choice.file is None else f"{choice.file.parent.name}/{choice.name}"


def _with_hash(choice: GraphChoice) -> str:
    return f"{choice.name} #{_hash(choice.content)[:8]}"


def _sizeless(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _sizeless(value) if isinstance(value, dict) else value
        for key, value in parameters.items()
        if key not in _SIZES
    }


def _call(name: str, parameters: Mapping[str, object]) -> str:
    shown = ", ".join(f"{key}=" * (key != name) + _short(v) for key, v in parameters.items())
    return f"{name}({shown})" if shown else name


def _short(value: object) -> str:
    if isinstance(value, str):
        return Path(value).name
    text = f"{value:.12g}" if isinstance(value, float) else _json(value).replace('"', "")
    return text if len(text) <= 30 else f"#{_hash(value)[:8]}"


def _json(value: object) -> str:
    return json.dumps(value, sort_keys=True, ensure_ascii=False)


def _hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
