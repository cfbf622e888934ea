"""Adjacency matrices as tables, with or without the names of their rows and columns."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from epirun.graphs.formats.arrays import from_entries
from epirun.graphs.formats.header import MAX_TITLES, comments, plain, skip_titles
from epirun.graphs.formats.listing import Listing
from epirun.graphs.formats.names import NodeSet, numbered
from epirun.graphs.formats.numbers import MISSING, floats, is_number, read_weights
from epirun.graphs.formats.rows import Rows, as_mask, commonest, equal, matching
from epirun.graphs.formats.source import Source, counted, quoted

# An edge list seldom has more columns than this, all of them numbers.
_NARROW = 4


@dataclass(frozen=True)
class _Grid:
    """One way to see some rows as a matrix."""

    titles: int
    header: list[str] | None
    labelled: bool
    """Whether each row starts with its name."""
    rows: Rows
    n: int
    """The number of columns of entries."""

    @property
    def square(self) -> bool:
        return len(self.rows) == self.n

    def entries(self) -> pa.Array:
        """Row by row, with 0 for a mark such as NA on the diagonal."""
        rows, j = self.rows, np.arange(self.labelled, self.labelled + self.n, dtype=np.int32)
        places = np.where(j < rows.widths[:, None], rows.starts[:, None] + j, len(rows.cells) - 1)
        diagonal = np.diagonal(places)
        marks = np.flatnonzero(matching(rows.cells.take(diagonal), f"{MISSING}|[xX*.–—]+"))
        places[marks, marks] = len(rows.cells) - 1
        cells = rows.cells.take(places.ravel())
        if matching(cells[: 2 * self.n], "(?i:true|false)").any():
            for word, value in (("true", "1"), ("false", "0")):
                cells = pc.if_else(pc.equal(pc.ascii_lower(cells), word), value, cells)
        return cells


def read(source: Source, rows: Rows) -> Listing:
    grid = _find_grid(source, rows)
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
    return from_entries(
        source, "an adjacency matrix", nodes, sources, column_nodes[targets], values
    )


def recognise(source: Source, rows: Rows) -> bool:
    """Raises where the rows could as well be an edge list."""
    if rows.widths.max() < 3 or len(rows) > 2 * rows.widths.max() + MAX_TITLES:
        return False
    grid = _find_grid(source, rows)
    if len(grid.rows) < 2 or grid.n < 2:
        return False
    names = grid.rows.column(0).to_pylist() if grid.labelled else []
    if grid.header and len({*names} & {*grid.header}) > max(len(names) / 2, 1):
        if any(not is_number(name) for name in names) or not rows.row(grid.titles)[0]:
            return True
    if grid.rows.irregular().mean() > 0.3 or grid.rows.filled.max() > 2 * grid.n:
        return False
    verdict = _judge(grid)
    if verdict is None:
        ways = {
            "an adjacency matrix": ("format", "matrix"),
            "an edge list": ("format", "edge_list"),
        }
        raise source.doubt("the file", ways)
    return verdict


def _judge(grid: _Grid) -> bool | None:
    cells = grid.entries()
    values = floats(pc.if_else(equal(cells, ""), "0", cells)).reshape(-1, grid.n)
    if np.isnan(values).mean() > 0.1 or np.isnan(values).all(axis=0).any():
        return False
    # A column of node numbers has few zeros; a column of a matrix has many.
    sparse = np.mean(values[:, :2] == 0) > 0.4
    binary = bool(np.isin(values[~np.isnan(values)], (0, 1)).all()) and not values.all()
    if not grid.square:
        return len(values) > 2 and (binary and grid.n > 2 or sparse and grid.n > _NARROW)
    hollow, symmetric = not values.diagonal().any(), np.array_equal(values, values.T)
    if grid.n == 2:
        return hollow and (symmetric or binary) and (binary or grid.header is not None)
    if grid.n > _NARROW:
        return hollow or symmetric or binary or sparse or not _could_be_nodes(values) or None
    if binary or (hollow and (symmetric or not _could_be_nodes(values))):
        return True
    return None if hollow or symmetric else False


def _could_be_nodes(values: np.ndarray) -> bool:
    ends = values[:, :2]
    return bool((ends == np.floor(ends)).all() and (ends[:, 0] != ends[:, 1]).all())


def _find_grid(source: Source, rows: Rows) -> _Grid:
    usual = commonest(rows.widths)
    width = usual if len(rows) >= usual > rows.width + 1 else rows.width
    titles = 0
    while titles < min(len(rows) - 1, MAX_TITLES) and _is_title(rows, titles, width):
        titles += 1
    rows = rows[titles:]
    first, stated = rows.row(0), source.settings.header
    worded = any(_is_name(cell) for cell in first[1:])
    if len(rows) > 1 and (worded or not first[0]) and stated is not False:
        # The header is the surest guide to the width where zeros are left blank.
        width = max(
            int(rows[1:].filled.max()) if len(first) > width else width, min(len(first), usual)
        )
    starts = rows[1:].column(0).to_pylist()
    named = len(starts) > 0 and all(starts) and len(set(starts)) > len(starts) * 0.9
    grids = [
        _Grid(titles, first[-n:] if header else None, labelled, rows[header:], n)
        for header in ((False, True) if stated is None else (stated,))
        for labelled in (False, True)
        if (n := width - labelled) > 0 and len(rows) > header
        if header or stated is False or not worded
        if not header or stated or worded or _are_numbered(first[-n:])
        if not labelled or named or len(rows) == 1
        if labelled or sum(map(_is_name, starts)) <= len(starts) / 2
    ] or [_Grid(titles, None, False, rows, width)]
    # A corner that is blank or a word, or a header that is one short, stands over names.
    cornered = (not first[0] or len(first) < width or _is_name(first[0])) and len(rows) > 1
    if cornered and (worded or _are_numbered(first[1:])):
        grids.sort(key=lambda grid: not (grid.labelled and grid.header))
    return next((grid for grid in grids if grid.square), grids[0])


def _is_name(cell: str) -> bool:
    return not is_number(cell) and not re.fullmatch(f"{MISSING}|(?i:true|false)", cell)


def _are_numbered(cells: list[str]) -> bool:
    """Whether a row of numbers could name the columns."""
    return len(set(cells)) == len(cells) and all(map(str.isdigit, cells))


def _is_title(rows: Rows, i: int, width: int) -> bool:
    cells = [cell for cell in rows.row(i) if cell]
    lower = rows.row(i + 1)
    if all(map(is_number, cells)):
        # The size of the matrix, alone on its line.
        return rows.widths[i] == 1 < width and cells == [str(len(rows) - i - 1)]
    over_header = len(lower) > 2 and all(map(_is_name, lower[1:]))
    fits = width - 1 <= len(cells) <= width
    return over_header or (
        not fits and (len(cells) > 1 or rows.widths[i] == 1 or len(rows) - i > width)
    )


def _check_shape(source: Source, grid: _Grid) -> None:
    rows, width = grid.rows, grid.n + grid.labelled
    for i in np.flatnonzero((rows.widths < width) | (rows.filled > width))[:1]:
        found = counted(max(rows.filled[i] - grid.labelled, 0), "value")
        raise source.error(f"this row of the matrix has {found}, not {grid.n}", rows.lines[i])
    if not grid.square:
        raise source.error(
            f"the matrix has {counted(len(rows), 'row')} and {counted(grid.n, 'column')};"
            " an adjacency matrix is square, with no totals and a row and a column for each node"
        )


def _names(source: Source, grid: _Grid) -> tuple[NodeSet, np.ndarray]:
    """The nodes in the order of the rows, and the node of each column."""
    in_order = np.arange(grid.n)
    down = grid.rows.column(0).to_pylist() if grid.labelled else None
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


def _check_same_names(source: Source, grid: _Grid, down: list[str], across: list[str]) -> None:
    """R turns "Jon Snow" into "Jon.Snow" and "7" into "X7" in a header."""
    for line, row, column in zip(grid.rows.lines, down, across, strict=False):
        if plain(column) not in (plain(row), "x" + plain(row)):
            problem = f"row {quoted(row)} has column {quoted(column)} in its place"
            raise source.error(f"{problem}; rows and columns must name the same nodes", line)
