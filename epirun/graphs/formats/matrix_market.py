"""Matrix Market, also as the Network Repository writes it, which SciPy refuses."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from epirun.graphs.formats.arrays import from_entries
from epirun.graphs.formats.header import comments
from epirun.graphs.formats.listing import Listing, miscount, wants_values
from epirun.graphs.formats.names import numbered
from epirun.graphs.formats.numbers import WHOLE, read_positions, read_weights
from epirun.graphs.formats.rows import Rows, split, uncommented
from epirun.graphs.formats.source import Source, counted

_TITLE = "Matrix Market"


def read(source: Source) -> Listing:
    banner = re.search(rb"(?i)matrixmarket.*", source.text[: 1 << 16])
    words = banner[0].lower().split() if banner else []
    if b"complex" in words or b"skew-symmetric" in words:
        raise source.error("the matrix is complex or skew-symmetric, so it is no adjacency matrix")
    dense, symmetric = b"array" in words, b"symmetric" in words
    sizes, rows = _split_sizes(source, uncommented(split(source, source.text)), 2 if dense else 3)
    if dense:
        listing = _dense(source, rows, sizes[0], symmetric)
    else:
        listing = _sparse(source, rows, sizes[0], b"pattern" in words)
        if len(rows) != sizes[2]:
            source.remarks.append(miscount(sizes[2], len(rows), "link"))
    return replace(listing, mutual=True) if symmetric else listing


def _split_sizes(source: Source, rows: Rows, count: int) -> tuple[list[int], Rows]:
    """The numbers of rows, columns and entries, which some files put in a comment."""
    first = rows.row(0) if len(rows) else []
    commented = "".join(comments(source)[-1:]).lstrip("%").split()
    found = [
        (cells, rest)
        for cells, rest in ((first, rows[1:]), (commented, rows))
        if len(cells) == count and all(re.fullmatch(WHOLE, cell) for cell in cells)
    ]
    line = rows.lines[0] if len(rows) else None
    if not found:
        raise source.error(f"the size of the matrix should be here, as {count} numbers", line)
    cells, rest = next((pair for pair in found if pair[0][0] == pair[0][1]), found[0])
    sizes = [int(cell) for cell in cells]
    source.check_node_count(max(sizes[:2]), line)
    if sizes[0] != sizes[1]:
        shape = f"{sizes[0]:,} by {sizes[1]:,}"
        raise source.error(f"the matrix is {shape}, and an adjacency matrix is square", line)
    return sizes, rest


def _sparse(source: Source, rows: Rows, n: int, pattern: bool) -> Listing:
    ends = pa.concat_arrays([rows.column(0), rows.column(1)])
    sources, targets = np.split(read_positions(source, ends, rows.lines, n), 2)
    # Some files say "pattern" and have values, and some say "real" and have none.
    width = rows.width if len(rows) else 2 if pattern else 3
    for i in np.flatnonzero((rows.filled != width) | (rows.filled > 3))[:1]:
        found = counted(rows.filled[i], "number")
        raise source.error(f"this entry has {found}, not {min(width, 3)}", rows.lines[i])
    wants_values(source, present=width == 3)
    values = read_weights(source, rows.column(2), rows.lines) if width == 3 else np.ones(len(rows))
    return from_entries(source, _TITLE, numbered(n), sources, targets, values)


def _dense(source: Source, rows: Rows, n: int, symmetric: bool) -> Listing:
    cells, row = rows.flat()
    expected = n * (n + 1) // 2 if symmetric else n * n
    if len(cells) != expected:
        raise source.error(f"the header calls for {expected:,} values but there are {len(cells):,}")
    # The values go down each column in turn, from the diagonal if the matrix is symmetric.
    targets, sources = np.triu_indices(n) if symmetric else np.divmod(np.arange(n * n), max(n, 1))
    values = read_weights(source, cells, rows.lines[row])
    return from_entries(source, _TITLE, numbered(n), sources, targets, values)
