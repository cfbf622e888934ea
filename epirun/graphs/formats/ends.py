"""Finds the columns of a table that hold a link's two ends, and its weight."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from epirun.arrays import Floats
from epirun.graphs.formats.header import is_pair, named_ends, plain
from epirun.graphs.formats.names import encode
from epirun.graphs.formats.numbers import floats
from epirun.graphs.formats.rows import SAMPLE, Integers, equal, matching
from epirun.graphs.formats.source import Source, listed, quoted, setting

_TIME = re.compile(r"t|ts|time(stamp|step|s)?|(contact|unix)time|date(time)?|day|year")
_SERIAL = re.compile(r"|id|index|unnamed0|row|no|(edge|link)(id)?|indexlevel0")
_VALUE = re.compile(r"w|weights?|value|count|type")
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}.*|\d\d?:\d\d.*"
# With fewer rows than this, a resemblance between two columns may well be chance.
_MANY = 20
_UNIX_TIME = 5e8


@dataclass(frozen=True)
class Columns:
    names: list[str]
    """Empty if there is no header."""
    width: int
    cells: Callable[[int], pa.Array]
    lines: Integers

    def title(self, j: int) -> str:
        named = j < len(self.names) and self.names[j]
        return quoted(self.names[j]) if named else f"column {j + 1}"

    def find(self, source: Source, key: str, wanted: int | str) -> int:
        """The column that a setting gives by name or by number from 1."""
        if isinstance(wanted, int):
            if wanted <= self.width:
                return wanted - 1
            raise source.error(f"{key}: there is no column {wanted}, only {self.width} in all")
        for spell in (str, plain):
            if spell(wanted) in (names := [spell(name) for name in self.names]):
                return names.index(spell(wanted))
        known = f"there are {listed(self.names)}" if self.names else "with no header, use a number"
        raise source.error(f"{key}: no column is named {quoted(wanted)}; {known}")


class Ends(NamedTuple):
    source: int
    target: int
    timed: bool = False
    """Whether the rows are contacts, each at its time."""


def find_ends(source: Source, table: Columns) -> Ends:
    settings = source.settings
    keys = [plain(name) for name in table.names]
    if settings.columns:
        first, second = (table.find(source, "columns", wanted) for wanted in settings.columns)
        if first == second:
            raise source.error("columns: a link's two ends must be in different columns")
    elif len(keys) > 1:
        first, second = _by_name(source, table)
    elif settings.format == "contacts":
        first, second = 1, 2
    else:
        return Ends(0, 1) if settings.format or table.width < 3 else _by_content(source, table, 0)
    timed = any(_TIME.fullmatch(key) for key in keys[: min(first, second)])
    return Ends(first, second, settings.format == "contacts" if settings.format else timed)


def _by_name(source: Source, table: Columns) -> tuple[int, int]:
    keys = [plain(name) for name in table.names]
    others = (_TIME, _SERIAL, _VALUE)
    free = [j for j, key in enumerate(keys) if not any(kind.fullmatch(key) for kind in others)]
    pairs = [(j, j + 1) for j in range(len(keys) - 1) if is_pair(keys[j], keys[j + 1])]
    if named := named_ends(keys):
        if pairs and pairs[0][1] < min(named) and "source" not in keys:
            raise _doubt(source, table, pairs[0], named)
        return named
    _check_not_nominations(source, keys)
    if pairs and pairs[0][0] in free[:1]:
        return pairs[0]
    # In "id,friend,weight" the id is a node; in "id,person,friend" it may number the rows.
    if len(free) < 2 or keys[0] == "id":
        free = sorted({*free, *(j for j, key in enumerate(keys) if key in ("id", "index"))})
    if len(free) < 2:
        advice = f"name the two that hold the ends, as in {setting('columns', '[1, 2]')}"
        raise source.error(f"the columns {listed(table.names)} do not look like links; {advice}")
    if free[:3] == list(range(free[0], free[0] + 3)) and not source.settings.format:
        return _by_content(source, table, free[0])[:2]
    if pairs and pairs[0] != (free[0], free[1]):
        raise _doubt(source, table, (free[0], free[1]), pairs[0])
    return free[0], free[1]


def _check_not_nominations(source: Source, keys: list[str]) -> None:
    """A survey has a row a person, under `id, friend1, friend2, friend3`."""
    if not source.settings.format and re.match(r"\w+ (\D+)1 (?:\1)2 (?:\1)3", " ".join(keys)):
        ways = {
            "an adjacency list": ("format", "adjacency_list"),
            "an edge list": ("format", "edge_list"),
        }
        raise source.doubt("the file", ways)


def _by_content(source: Source, table: Columns, j: int) -> Ends:
    """Of three columns from j, the two that hold the same names."""
    first, second, third = (table.cells(j + k) for k in range(3))
    usual = Ends(j, j + 1)
    if matching(second[:SAMPLE], r"<?[-=]+>?|→").all():
        return Ends(j, j + 2)
    spread = np.arange(0, len(first), len(first) // SAMPLE + 1)
    samples = [floats(cells.take(spread)) for cells in (first, second, third)]
    numeric = [bool(np.isfinite(values).mean() > 0.7) for values in samples]
    # SNAP's temporal networks have the time last.
    if samples[2].min() > _UNIX_TIME and not samples[1].max() > _UNIX_TIME / 10:
        return Ends(j, j + 1, timed=True)
    is_value = numeric[2] and (not any(numeric[:2]) or _unlike_nodes(samples[2], samples[1]))
    if is_value or matching(third[:SAMPLE], r"|\{.*").mean() > 0.3:
        return usual
    one_two, two_three, one_three = _overlaps(first, second, third)
    if numeric[1] == numeric[2] and equal(second, third).mean() <= 0.001:
        contacts = _are_contacts(first, one_two, two_three, numeric[1])
        if contacts is None:
            raise _doubt(source, table, usual[:2], (j + 1, j + 2))
        if contacts:
            return Ends(j + 1, j + 2, timed=True)
    if not numeric[1] and one_three > 3 * one_two:
        raise _doubt(source, table, usual[:2], (j, j + 2))
    return usual


def _unlike_nodes(values: Floats, nodes: Floats) -> bool:
    """Whether some numbers have fractions, or are of another size than the node numbers."""
    sizes = sorted((values.max(), nodes.max()))
    return bool(
        (np.floor(values) < values).any() or (len(values) > 200 and sizes[0] < sizes[1] / 50)
    )


def _overlaps(*columns: pa.Array) -> tuple[float, float, float]:
    """For each two columns, the share of their names that is in both."""
    codes, names = encode(*columns)
    a, b, c = (np.bincount(column, minlength=len(names)) > 0 for column in codes)
    ab, bc, ac = (np.sum(x & y) / np.sum(x | y) for x, y in ((a, b), (b, c), (a, c)))
    return ab, bc, ac


def _are_contacts(first: pa.Array, one_two: float, two_three: float, numeric: bool) -> bool | None:
    """Whether rows are `t i j`, not `i j value`; None if they could be either."""
    if matching(first[:SAMPLE], _DATE).all() and not one_two:
        return True
    times, many = floats(first), len(first) >= _MANY
    if not np.isfinite(times).all():
        return None if two_three > 3 * one_two and (many or not one_two) else False
    rising = times[0] < times[-1] and bool((times[1:] >= times[:-1]).all())
    # Sensors log every 20 seconds, or else in Unix time or fractions of a second.
    ticking = times.any() and not (times % 10).any()
    clocklike = ticking or times.min() > _UNIX_TIME or (times % 1).any() or not numeric
    if two_three > max(0.1, one_two * (2 if clocklike else 5)) and (clocklike or (rising and many)):
        return True
    if one_two:
        return None if many and two_three > (0.8 if rising else 2) * one_two else False
    if ticking and rising and len(np.unique(times)) > 4:
        return True
    is_star = times.min() == times.max() and not clocklike
    return None if (two_three and not is_star) or (rising and clocklike) else False


def _doubt(source: Source, table: Columns, *pairs: tuple[int, int]) -> Exception:
    ways = {
        f"a link between {table.title(a)} and {table.title(b)}": ("columns", f"[{a + 1}, {b + 1}]")
        for a, b in pairs
    }
    return source.doubt("each row", ways, table.lines[0])


def find_weight(source: Source, table: Columns, ends: Ends) -> int | None:
    """The column that the user named, or else the one that `weight: true` means, if any."""
    wanted = source.settings.weight
    if not isinstance(wanted, bool):
        if (j := table.find(source, "weight", wanted)) in ends[:2]:
            raise source.error(f"weight: {table.title(j)} holds the ends of the links")
        return j
    keys = [plain(name) for name in table.names]
    if "weight" in keys[: table.width] and keys.index("weight") not in ends[:2]:
        return keys.index("weight")
    j = max(ends[:2]) + 1
    is_other = (
        j < len(keys) and keys[j] and (_TIME.fullmatch(keys[j]) or _SERIAL.fullmatch(keys[j]))
    )
    return j if j < table.width and not is_other and not ends.timed else None
