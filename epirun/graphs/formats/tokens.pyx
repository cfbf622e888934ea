"""Cuts text into cells, laid out as an Arrow string array.

Arrow's own reader takes neither runs of blanks, comments nor rows of several lengths, and it
does not say which line a row came from.
"""

import numpy as np

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

cdef enum:
    BLANKS = 32
    NEWLINE = 10
    QUOTE = 34
    NOWHERE = -1


class OpenQuote(ValueError):
    """Its argument is the line on which a quote opens and is not closed."""


cdef struct Scan:
    # The text ends with a line break, which stops every loop that stays within a line.
    const uint8_t *text
    Py_ssize_t size, at
    uint8_t separator
    int32_t line
    # Cleared for the rest of a line once a bracket fails to close, so the time stays linear.
    bint grouping
    # Null in the pass that only counts.
    uint8_t *content
    int32_t *offsets
    int32_t length, cells


cdef inline bint is_blank(const Scan *s, uint8_t c) noexcept nogil:
    return c == c' ' or (c == c'\t' and s.separator != c'\t') or c == c'\f'


cdef inline bint ends_cell(const Scan *s, uint8_t c) noexcept nogil:
    return c == NEWLINE or (is_blank(s, c) if s.separator == BLANKS else c == s.separator)


cdef inline Py_ssize_t past_blanks(const Scan *s, Py_ssize_t at) noexcept nogil:
    while is_blank(s, s.text[at]):
        at += 1
    return at


cdef inline bint cell_ends_at(const Scan *s, Py_ssize_t at) noexcept nogil:
    return ends_cell(s, s.text[at]) or ends_cell(s, s.text[past_blanks(s, at)])


cdef inline void skip_to_line_end(Scan *s) noexcept nogil:
    while s.text[s.at] != NEWLINE:
        s.at += 1


cdef inline void keep(Scan *s, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    if s.content:
        memcpy(s.content + s.length, s.text + start, stop - start)
    s.length += stop - start


cdef inline bint is_comment(const Scan *s) noexcept nogil:
    """Whether a comment starts here. `#word` may be a name, so it is left to the caller."""
    cdef const uint8_t *c = s.text + s.at
    if c[0] == c'#' or c[0] == c'%':
        return c[1] <= c' ' or c[1] == c[0] or c[1] == c'!'
    if c[0] == c'/':
        return c[1] == c'/' and c[2] <= c' '
    return c[0] == c'`' and c[1] == c'`' and c[2] == c'`'


cdef inline bint is_escape(const Scan *s, Py_ssize_t at) noexcept nogil:
    if s.text[at] == QUOTE:
        return s.text[at + 1] == QUOTE
    return s.text[at] == c'\\' and s.text[at + 1] == QUOTE and not cell_ends_at(s, at + 2)


cdef Py_ssize_t closing_quote(const Scan *s, bint one_line) noexcept nogil:
    cdef Py_ssize_t at = s.at + 1
    while at < s.size and not (one_line and s.text[at] == NEWLINE):
        if is_escape(s, at):
            at += 1
        elif s.text[at] == QUOTE:
            return at
        at += 1
    return NOWHERE


cdef Py_ssize_t closing_bracket(Scan *s) noexcept nogil:
    """Where a cell such as `(0, 1)`, `{'weight': 2}` or `'a b'` closes."""
    cdef uint8_t opener = s.text[s.at]
    cdef uint8_t closer = opener + (0 if opener == c'\'' else 1 if opener == c'(' else 2)
    cdef Py_ssize_t at = s.at, depth = 1
    while depth and s.text[at] != NEWLINE:
        at += 1
        if s.text[at] == closer:
            depth -= 1
        elif s.text[at] == opener:
            depth += 1
    s.grouping = depth == 0 and cell_ends_at(s, at + 1)
    return at if s.grouping else NOWHERE


cdef void keep_quoted(Scan *s, Py_ssize_t close) noexcept nogil:
    cdef Py_ssize_t at = past_blanks(s, s.at + 1), stop = close
    while stop > at and is_blank(s, s.text[stop - 1]):
        stop -= 1
    while at < stop:
        at += s.text[close] == QUOTE and is_escape(s, at)
        s.line += s.text[at] == NEWLINE
        keep(s, at, at + 1)
        at += 1
    s.at = close + 1


cdef inline void keep_plain(Scan *s) noexcept nogil:
    """A number may have a comment after it."""
    cdef Py_ssize_t start = s.at, stop = s.at, at = s.at
    cdef bint numeric = True
    cdef uint8_t c = s.text[at]
    while not ends_cell(s, c) and not (c == c'#' and numeric and start < stop < at):
        at += 1
        if not is_blank(s, c):
            stop = at
            numeric &= c'.' <= c <= c'9'
        c = s.text[at]
    s.at = at
    if not ends_cell(s, c):
        skip_to_line_end(s)
    keep(s, start, stop)


cdef inline bint keep_cell(Scan *s, bint marked) noexcept nogil:
    """False if the cell opens a quote that is not closed."""
    cdef uint8_t c = s.text[s.at]
    cdef Py_ssize_t close = NOWHERE
    if c == QUOTE:
        close = closing_quote(s, marked or s.separator == BLANKS)
        if close == NOWHERE or not cell_ends_at(s, close + 1):
            # `"Big" Jim` is a name, and a line that may be a comment can hold anything.
            if not marked and closing_quote(s, True) == NOWHERE:
                return False
            close = NOWHERE
    elif s.grouping and c in b"'([{":
        close = closing_bracket(s)
    if close == NOWHERE:
        keep_plain(s)
    elif c == QUOTE or c == c'\'':
        keep_quoted(s, close)
    else:
        keep(s, s.at, close + 1)
        s.at = close + 1
    s.cells += 1
    if s.offsets:
        s.offsets[s.cells] = s.length
    return True


cdef inline int32_t keep_row(Scan *s, bint marked) noexcept nogil:
    """The number of cells up to the last that is not empty; NOWHERE for an open quote."""
    cdef int32_t first = s.cells, filled = 0, length
    cdef bint numbered = c'0' <= s.text[s.at] <= c'9'
    s.grouping = True
    while True:
        length = s.length
        if not keep_cell(s, marked):
            return NOWHERE
        if s.length > length:
            filled = s.cells - first
        s.at = past_blanks(s, s.at)
        if s.text[s.at] == NEWLINE:
            return filled
        if s.separator != BLANKS:
            s.at = past_blanks(s, s.at + 1)
        elif s.text[s.at] == c'#' and (is_comment(s) or (numbered and filled > 1)):
            skip_to_line_end(s)
            return filled


cdef Py_ssize_t scan(Scan *s, int32_t[:, ::1] rows) noexcept nogil:
    """The number of rows, or NOWHERE with `s.line` at an open quote."""
    cdef Py_ssize_t count = 0
    cdef int32_t first, line, filled
    cdef bint marked
    while s.at < s.size:
        s.at = past_blanks(s, s.at)
        if s.text[s.at] == NEWLINE or is_comment(s):
            skip_to_line_end(s)
        else:
            first, line, marked = s.cells, s.line, s.text[s.at] in b"#%"
            filled = keep_row(s, marked)
            if filled == NOWHERE:
                return NOWHERE
            if filled and s.content:
                rows[0, count] = first
                rows[1, count] = s.cells - first
                rows[2, count] = filled
                rows[3, count] = line
                rows[4, count] = marked
            count += filled > 0
        s.at += 1
        s.line += 1
    return count


def tokenize(const uint8_t[::1] text, uint8_t separator, int32_t first_line):
    """The cells' bytes, their offsets, and five numbers a row; see the stub for their meaning."""
    if not 0 < text.shape[0] < 2**31 - 2 or text[text.shape[0] - 1] != NEWLINE:
        raise ValueError("the text must end with a line break and be under 2 GiB")
    cdef Scan counting = Scan(
        &text[0], text.shape[0], 0, separator, first_line, True, NULL, NULL, 0, 0
    )
    cdef Scan writing = counting
    cdef int32_t[:, ::1] rows = np.empty((5, 0), np.int32)
    cdef Py_ssize_t count
    with nogil:
        count = scan(&counting, rows)
    if count == NOWHERE:
        raise OpenQuote(counting.line)
    cdef uint8_t[::1] content = np.empty(counting.length + 1, np.uint8)
    cdef int32_t[::1] offsets = np.empty(counting.cells + 2, np.int32)
    rows = np.empty((5, count), np.int32)
    writing.content, writing.offsets = &content[0], &offsets[0]
    offsets[0], offsets[counting.cells + 1] = 0, counting.length
    with nogil:
        scan(&writing, rows)
    return content.base, offsets.base, rows.base


def whole_numbers(const uint8_t[::1] content, const int32_t[::1] offsets):
    """The values, if each cell is the one way to write a number below 10⁹; else None."""
    cdef int32_t[::1] numbers = np.empty(offsets.shape[0] - 1, np.int32)
    cdef int32_t start, stop, at, number
    cdef Py_ssize_t i
    for i in range(numbers.shape[0]):
        start, stop, number = offsets[i], offsets[i + 1], 0
        if not 0 < stop - start < 10 or (content[start] == c'0' and stop - start > 1):
            return None
        for at in range(start, stop):
            if not c'0' <= content[at] <= c'9':
                return None
            number = 10 * number + (content[at] - c'0')
        numbers[i] = number
    return numbers.base
