"""Finds what separates the columns of a table, and cuts it into rows."""

import re
from collections import Counter

import numpy as np

from epirun.graphs.formats.numbers import is_number
from epirun.graphs.formats.rows import SAMPLE, Rows, matching, split, uncommented
from epirun.graphs.formats.settings import SEPARATORS
from epirun.graphs.formats.source import Source, counted, quoted

_COMMENT = re.compile(r"\s*([#%]([\s#%!]|$)|//\s|```)")
_GROUP = re.compile(
    r"""(?<![^\s,;|:])("([^"]|"")*"|'[^']*'|\([^()]*\)|\[[^][]*\]|\{[^{]*\})(?![^\s,;|:])"""
)
_EXCEL_HINT = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*\n', re.IGNORECASE)


def read_rows(source: Source) -> Rows:
    """The rows of a table, without its comments."""
    text, lines = source.text, sample_lines(source.text)
    separator, first_line = source.settings.separator, 1
    if hint := _EXCEL_HINT.match(text):
        text, separator, first_line = text[hint.end() :], separator or hint[1].decode(), 2
    if has_colons(lines):
        lines = [line.partition(":")[2] for line in lines]
        separator = separator or _sniff([line for line in lines if len(line.split()) > 1] or lines)
        text = re.sub(rb"(?m)^([^:\n]*):", lambda head: head[1] + separator.encode(), text)
    separator = separator or _sniff(lines)
    if separator != ";" and lines and all(line.endswith(";") for line in lines):
        text = re.sub(rb";[ \t]*\n", b"\n", text)
    names = {character: f"{name}s" for name, character in SEPARATORS.items()}
    source.details.append(f"separated by {names.get(separator, quoted(separator))}")
    rows = _without_comments(source, split(source, text, separator, first_line))
    if not len(rows):
        raise source.error("it is empty, but for blank lines and comments (# or %)")
    return rows.without_margin()


def sample_lines(text: bytes) -> list[str]:
    """The first lines that are not comments, with each quoted name cut down to one letter."""
    lines = [line[:2000] for line in text[: 1 << 20].decode(errors="ignore").split("\n")[:-1]]
    lines = [line for line in lines if line.strip(" \t,;") and not _COMMENT.match(line)]
    unmarked = [line for line in lines if line[0] not in "#%"]
    lines = (unmarked or lines)[:SAMPLE] or [text[:2000].decode(errors="ignore")]
    return [re.sub(r"\s#\s.*", "", _GROUP.sub("q", line)).strip(" ") for line in lines]


def has_colons(lines: list[str]) -> bool:
    """Whether the lines are of the form `node: neighbour neighbour`."""
    return all(re.match(r"[^:,;\t]+:(\s[^:]*)?$", line) for line in lines)


def _sniff(lines: list[str]) -> str:
    # The lower lines are the least likely to be titles.
    lines = [re.sub(r"\s*([,;|])\s*", r"\1", line) if _padded(line) else line for line in lines]
    lines = lines[min(len(lines) // 3, 30) :]
    scores = {separator: _score(lines, separator) for separator in "\t;|,"}
    best = max(scores, key=scores.__getitem__)
    if scores[best]:
        return " " if _spaces_fit_better(lines, best) else best
    if any(len(line.split()) > 1 for line in lines):
        return " "
    shared = set.intersection(*(set(re.findall(r"(?<=\w)[!-/:-@^~](?=\w)", x)) for x in lines))
    return next((mark for mark in ":" + "".join(sorted(shared - set('."'))) if mark in shared), " ")


def _padded(line: str) -> bool:
    """Whether tabs only pad another separator."""
    return "\t" not in re.sub(r"\s*[,;|]\s*", "", line)


def _score(lines: list[str], separator: str) -> float:
    """Zero if the separator cuts too few lines, and higher the more alike it cuts them."""
    cut = [line.count(separator) for line in lines if separator in line.rstrip(separator)]
    # An adjacency list has nodes alone on their lines, which count for no separator.
    uncut = [line for line in lines if separator not in line and re.search(r"\S[\s,;|]+\S", line)]
    if not cut or len(cut) < len(uncut):
        return 0
    return len(cut) + Counter(cut).most_common(1)[0][1]


def _spaces_fit_better(lines: list[str], separator: str) -> bool:
    words = [line.split() for line in lines]
    if separator == ",":
        # Either `1 2 0,5`, or a matrix with decimal commas.
        with_commas = [(row, word) for row in words for word in row if "," in word]
        return all(len(row) > 2 and re.fullmatch(r"[\d.]+,\d+", word) for row, word in with_commas)
    if separator != "\t":
        return False
    # Tabs and spaces are mixed freely among numbers, and several tabs may align a column.
    spaced = [row for row, line in zip(words, lines, strict=True) if re.search(r"\S +\S", line)]
    if any(all(map(is_number, row)) for row in spaced):
        return True
    alike = len(set(map(len, words))) == 1
    return alike and len({line.count("\t") for line in lines}) > 1


def _without_comments(source: Source, rows: Rows) -> Rows:
    """A line that starts with `#word` is a comment, unless such names occur in a later column."""
    if not rows.marked.any():
        return rows
    marked = rows.marked == 1
    plain = uncommented(rows)
    if matching(rows.column(1), r"[#%][\pL\pN_].*").any():
        return rows
    late = rows.lines[marked & (rows.lines > plain.lines[0])] if len(plain) else np.empty(0)
    if len(late):
        source.remarks.append(
            f"skipped {counted(len(late), 'comment')} among the rows, the first on line {late[0]}"
            " (quote a name that starts with # or %)"
        )
    return plain
