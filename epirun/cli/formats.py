"""A table's Arrow batches as text, a few rows at a time."""

import csv
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

_ROWS_AT_ONCE = 4096
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?\Z)")

Block = list[tuple[Any, ...]]


def first_rows(batches: Iterable[Any], limit: int | None) -> Iterator[Block]:
    left = math.inf if limit is None else limit
    for batch in batches:
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            if not left:
                return
            piece = batch.slice(start, min(left, _ROWS_AT_ONCE))
            left -= len(piece)
            yield list(zip(*(column.to_pylist() for column in piece.columns), strict=True))


def escaped(text: str) -> str:
    """Without the control characters, bar line ends, by which a name could drive a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def as_csv(names: Sequence[str], blocks: Iterable[Block]) -> Iterator[str]:
    for block in chain([[tuple(names)]], blocks):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_defused, row) for row in block)
        yield escaped(text.getvalue()) if sys.stdout.isatty() else text.getvalue()


def _defused(value: object) -> object:
    """A spreadsheet would run a node's label that looks like a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def as_json(names: Sequence[str], blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        rows = (dict(zip(names, map(_finite, row), strict=True)) for row in block)
        yield "".join(json.dumps(row) + "\n" for row in rows)


def _finite(value: object) -> object:
    """JSON has no infinity, so α = ∞ is "inf", as in a spec."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def as_table(names: Sequence[str], blocks: Iterable[Block]) -> Iterator[str]:
    """Columns grow where later rows need it."""
    widths, header = [len(name) for name in names], [list(names)]
    left = [False] * len(names)
    for block in chain(blocks, [[]]):
        cells = header + [[_cell(value) for value in row] for row in block]
        for i in range(len(names)):
            widths[i] = max([widths[i], *(len(row[i]) for row in cells)])
            left[i] = left[i] or any(isinstance(row[i], str) for row in block)
        layout = "  ".join(
            f"{{:{'<' if t else '>'}{w}}}" for t, w in zip(left, widths, strict=True)
        )
        yield "".join(layout.format(*row).rstrip() + "\n" for row in cells)
        header = []


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.6g}"
    text = str(value)
    return text if text.isprintable() else repr(text)[1:-1]


STYLES: dict[str, Callable[[Sequence[str], Iterable[Block]], Iterator[str]]] = {
    "table": as_table,
    "csv": as_csv,
    "json": as_json,
}
