"""Adjacency matrices as tables, with or without the names of their rows and columns."""

import re

import numpy as np
import pyarrow.compute as pc

from epirun.arrays import Floats
from epirun.graphs.formats.arrays import from_entries
from epirun.graphs.formats.grid import Grid, find_grid
from epirun.graphs.formats.header import MAX_TITLES, comments, plain, skip_titles
from epirun.graphs.formats.listing import Listing
from epirun.graphs.formats.names import NodeSet, numbered
from epirun.graphs.formats.numbers import floats, is_number, read_weights
from epirun.graphs.formats.rows import Integers, Rows, as_mask, equal
from epirun.graphs.formats.source import Source, counted, quoted

# An edge list seldom has more columns than this, all of them numbers.
_NARROW = 4


def read(source: Source, rows: Rows) -> Listing:
    grid = find_grid(rows, source.settings.header)
    skip_titles(source, rows.lines[: grid.titles].tolist())
    _check_shape(source, grid)
    cells = grid.entries()
    blank = equal(cells, "")
    places = np.flatnonzero(~blank & as_mask(pc.not_equal(cells, "0")))
    sources, targets = np.divmod(places, grid.n)
    values = read_weights(source, cells.take(places), grid.rows.lines[sources])
    blank[:: grid.n + 1] = False
    if blank.any():
        source.remarks.append(f"took {counted(blank.sum(), 'empty cell')} for 0")
    nodes, column_nodes = _names(source, grid)
    return from_entries(source, "a matrix", nodes, sources, column_nodes[targets], values)


def recognise(source: Source, rows: Rows) -> bool:
    """Raises where the rows could as well be an edge list."""
    if rows.widths.max() < 3 or len(rows) > 2 * rows.widths.max() + MAX_TITLES:
        return False
    grid = find_grid(rows, source.settings.header)
    if len(grid.rows) < 2 or grid.n < 2 or np.mean(grid.rows.widths < grid.n) > 0.3:
        return False
    cells = grid.entries()
    values = floats(pc.if_else(equal(cells, ""), "0", cells)).reshape(-1, grid.n)
    unread = np.isnan(values)
    if _has_names_twice(grid, corner=rows.row(grid.titles)[0]) and unread.mean() < 0.3:
        return True
    if unread.mean() > 0.1 or unread.all(axis=0).any() or grid.rows.irregular().mean() > 0.3:
        return False
    if (verdict := _judge(grid, values)) is None:
        ways = {"a matrix": ("format", "matrix"), "an edge list": ("format", "edge_list")}
        raise source.doubt("the file", ways)
    return verdict


def _has_names_twice(grid: Grid, corner: str) -> bool:
    names = grid.row_names()
    shared = len({*names} & {*(grid.header or ())})
    return shared > 0.7 * len(names) and (not corner or not all(map(is_number, names)))


def _judge(grid: Grid, values: Floats) -> bool | None:
    """None if the values could be a matrix or an edge list."""
    # A column of node numbers has few zeros; a column of a matrix has many.
    sparse = np.mean(values[:, :2] == 0) > 0.4
    binary = bool(np.isin(values[~np.isnan(values)], (0, 1)).all()) and not values.all()
    if not grid.square:
        return len(values) > 2 and ((binary and grid.n > 2) or (sparse and grid.n > _NARROW))
    hollow, symmetric = not values.diagonal().any(), np.array_equal(values, values.T)
    if grid.n == 2:
        return hollow and (symmetric or binary) and (binary or grid.header is not None)
    if grid.n > _NARROW:
        return hollow or symmetric or binary or sparse or not _could_be_nodes(values) or None
    if binary or (hollow and (symmetric or not _could_be_nodes(values))):
        return True
    return None if hollow or (symmetric and not _could_be_nodes(values)) else False


def _could_be_nodes(values: Floats) -> bool:
    ends = values[:, :2]
    return bool((ends == np.floor(ends)).all() and (ends[:, 0] != ends[:, 1]).all())


def _check_shape(source: Source, grid: Grid) -> None:
    rows, width = grid.rows, grid.n + grid.labelled
    for i in np.flatnonzero((rows.widths < width) | (rows.filled > width))[:1]:
        found = counted(max(rows.filled[i] - grid.labelled, 0), "value")
        raise source.error(f"this row of the matrix has {found}, not {grid.n}", rows.lines[i])
    if not grid.square:
        raise source.error(
            f"the matrix has {counted(len(rows), 'row')} and {counted(grid.n, 'column')};"
            " an adjacency matrix is square, with no totals and a row and a column for each node"
        )


def _names(source: Source, grid: Grid) -> tuple[NodeSet, Integers]:
    """The nodes in the order of the rows, and the node of each column."""
    in_order = np.arange(grid.n)
    down = grid.row_names()
    across = grid.header or _commented_names(source, grid.n)
    if down and across and across != down:
        if sorted(across) == sorted(down):
            place = {name: i for i, name in enumerate(down)}
            in_order = np.array([place[name] for name in across])
        elif _is_serial(down) and not _is_serial(across):
            down = across
        elif not _is_serial(across):
            _check_same_names(source, grid, down, across)
    if not (labels := down or across):
        source.details.append("nodes numbered from 0")
        return numbered(grid.n, 0), in_order
    if len(set(labels) - {""}) != grid.n:
        raise source.error("each row and column needs a name of its own", grid.rows.lines[0])
    return NodeSet(labels), in_order


def _commented_names(source: Source, n: int) -> list[str] | None:
    """NumPy's savetxt puts the header in a comment."""
    names = re.split(r"\s*[,;\t]\s*", "".join(comments(source)[-1:]).lstrip("#% "))
    return names if len(names) == len(set(names)) == n > 2 else None


def _is_serial(names: list[str]) -> bool:
    """Whether the names only count, as V1, V2 and so on do."""
    numbers = [re.sub(r"^[VX]", "", name) for name in names]
    return any(numbers == list(numbered(len(names), first).labels) for first in (0, 1))


def _check_same_names(source: Source, grid: Grid, down: list[str], across: list[str]) -> None:
    """R turns "Jon Snow" into "Jon.Snow" and "7" into "X7" in a header."""
    for line, row, column in zip(grid.rows.lines, down, across, strict=False):
        if plain(column) not in (plain(row), "x" + plain(row)):
            problem = f"row {quoted(row)} has column {quoted(column)} in its place"
            raise source.error(f"{problem}; rows and columns must name the same nodes", line)
