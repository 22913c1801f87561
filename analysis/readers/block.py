"""The block of numbers in a plain table, with its headings and whatever stands above it."""

import re

from rfbench.analysis.readers.cells import NumberReader, Row, is_numeric, read_rows
from rfbench.analysis.readers.headings import read_headings
from rfbench.core.errors import InputError


class NumericBlock:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        rows = read_rows(content, name)
        is_data = [sum(map(is_numeric, row.cells)) > 1 and row.filled[0][0] not in "#!" for row in rows]
        if not any(is_data):
            raise InputError(f"{name}: holds no rows of a frequency and a value. Is it the right file?")
        first, last = is_data.index(True), len(rows) - is_data[::-1].index(True)
        # A row next to the data that starts with a number is a damaged reading, not a title or a note.
        while first > 1 and _is_damaged(rows[first - 1]):
            first -= 1
        while last < len(rows) and _is_damaged(rows[last]):
            last += 1
        self.preamble = rows[:first]
        repeats = [row.cells for row in self.preamble]
        self.rows = [r for r in rows[first:last] if r.filled[0][0] not in "#!" and r.cells not in repeats]
        self.headings = read_headings(self.preamble, max(len(row.cells) for row in self.rows))
        self.numbers = NumberReader(name, (cell for row in self.rows for cell in row.cells))
        self.columns = [c for c in range(len(self.headings)) if any(is_numeric(row.cell(c)) for row in self.rows)]
        self._check_width(self.columns)

    def number(self, row: Row, column: int) -> float:
        return float(self.numbers.quantity(row, column)[0])

    def _check_width(self, columns: list[int]) -> None:
        last_named = max((c for c, heading in enumerate(self.headings) if heading.text), default=None)
        if last_named is not None and columns[-1] > last_named:
            line = next(row.line for row in self.rows if is_numeric(row.cell(columns[-1])))
            raise InputError(
                f"{self.name}, line {line}: has more numbers than there are headings. If commas both separate "
                "the columns and mark decimals or thousands, save the file with another separator."
            )


def _is_damaged(row: Row) -> bool:
    return re.fullmatch(r"[\d.,]+([eE][+-]?\d+)?", row.filled[0]) is not None
