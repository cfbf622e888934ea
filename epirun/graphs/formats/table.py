"""Text in rows and columns, which may be an edge list, an adjacency list or a matrix."""

from epirun.graphs.formats import adjacency_list, edge_list, matrix
from epirun.graphs.formats.counts import Counts, stated_counts
from epirun.graphs.formats.header import MAX_TITLES, comments, named_ends
from epirun.graphs.formats.listing import Listing
from epirun.graphs.formats.rows import Rows
from epirun.graphs.formats.separator import read_rows
from epirun.graphs.formats.source import Source

_READERS = {"matrix": matrix.read, "adjacency_list": adjacency_list.read}


def read(source: Source) -> Listing:
    rows = read_rows(source)
    return _READERS.get(source.settings.format or _guess(source, rows), edge_list.read)(
        source, rows
    )


def _guess(source: Source, rows: Rows) -> str:
    headers = rows.sample[:MAX_TITLES] + [
        c.replace(",", " ").split() for c in comments(source)[-1:]
    ]
    if source.settings.columns or any(map(named_ends, headers)):
        return "edge_list"
    if matrix.recognise(source, rows):
        return "matrix"
    is_snap_or_konect = stated_counts(source) != Counts() and not rows.irregular().any()
    if not is_snap_or_konect and adjacency_list.recognise(source, rows):
        return "adjacency_list"
    return "edge_list"
