import numpy as np
from numpy.typing import NDArray

class OpenQuote(ValueError): ...

def tokenize(
    text: bytes, separator: int, first_line: int
) -> tuple[NDArray[np.uint8], NDArray[np.int32], NDArray[np.int32]]:
    """Cell i is `content[offsets[i]:offsets[i + 1]]`, trimmed and unquoted; the last is empty.

    A space as the separator stands for any run of spaces and tabs. The third array has a column
    for each row that is not empty: its first cell, its number of cells, that number without
    empty cells at the end, its line, and whether it starts with an unquoted `#` or `%`.
    """

def whole_numbers(
    content: NDArray[np.uint8], offsets: NDArray[np.int32]
) -> NDArray[np.int32] | None: ...
