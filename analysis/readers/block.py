"""The block of numbers in a plain table, with its headings and whatever stands above it."""

import re

from rfbench.analysis.readers.cells import NumberReader, Row, is_numeric, read_rows
from rfbench.analysis.readers.headings import find_column, list_columns, read_headings
from rfbench.core.errors import InputError
from rfbench.core.quantities import FREQUENCY

_FREQUENCY_WORDS = r"^f$|fre[qc]|周波数"


class NumericBlock:
    def __init__(self, content: bytes, name: str, sheet: str | None = None) -> None:
        self.name = name
        rows = read_rows(content, name, sheet)
        is_data = [sum(map(is_numeric, row.cells)) > 1 and not row.is_comment for row in rows]
        if not any(is_data):
            raise InputError(
                f"{name}, line {rows[0].line if rows else 1} on: holds no rows of a frequency and a value. Is it the right file?"
            )
        first, last = is_data.index(True), len(rows) - is_data[::-1].index(True)
        # A row next to the data that starts with a number is a damaged reading, not a title or a note.
        while first > 1 and _is_damaged(rows[first - 1]):
            first -= 1
        if (
            first > 1
            and _has_number(rows[first - 1])
            and len(rows[first - 2].filled) > 1
            and not _has_number(rows[first - 2])
        ):
            first -= 1  # between the headings and the data
        while last < len(rows) and _is_damaged(rows[last]):
            last += 1
        self.preamble = rows[:first]
        repeats = [row.cells for row in self.preamble]
        self.rows = [r for r in rows[first:last] if not r.is_comment and r.cells not in repeats]
        titles = [row for row in self.preamble if not re.fullmatch(r"F?UNIT:.*", row.filled[0])]
        self.headings = read_headings(titles, max(len(row.cells) for row in self.rows))
        self.numbers = NumberReader(name, (cell for row in self.rows for cell in row.cells))
        self.columns = [c for c in range(len(self.headings)) if any(is_numeric(row.cell(c)) for row in self.rows)]
        self._check_width(self.columns)

    def number(self, row: Row, column: int) -> float:
        return float(self.numbers.quantity(row, column)[0])

    def listing(self, columns: list[int]) -> str:
        return list_columns(self.headings, columns)

    def find_column(self, given: str) -> int:
        return find_column(self.headings, given, self.name)

    def frequency_column(self, given: str | None = None) -> int:
        """The first, unless the headings say otherwise."""
        if given:
            return self.find_column(given)
        for is_it in (lambda h: FREQUENCY.factor(h.unit), lambda h: h.matches(_FREQUENCY_WORDS)):
            if named := [column for column in self.columns if is_it(self.headings[column])]:
                return named[0]
        first = self.headings[self.columns[0]]
        if first.unit or first.matches(r"iteration|time|index|^no$|^n$"):
            raise InputError(
                f"{self.name}: none of {self.listing(self.columns)} is a frequency. If one is, add --column frequency=NUMBER."
            )
        return self.columns[0]

    def stated_unit(self, column: int, preamble_key: str) -> str:
        """From the column's heading, a line such as `UNIT: dB/m` above it, or its first cell."""
        pattern = re.compile(rf"{preamble_key}:\s*(\S+)")
        lines = (pattern.fullmatch(" ".join(row.filled)) for row in self.preamble)
        above = next((match[1] for match in lines if match), "")
        return self.headings[column].unit or above or self.numbers.quantity(self.rows[0], column)[1]

    def _check_width(self, columns: list[int]) -> None:
        last_named = max((c for c, heading in enumerate(self.headings) if heading.text), default=None)
        if last_named is not None and columns[-1] > last_named:
            line = next(row.line for row in self.rows if is_numeric(row.cell(columns[-1])))
            raise InputError(
                f"{self.name}, line {line}: has more numbers than there are headings. If commas both separate "
                "the columns and mark decimals or thousands, save the file with another separator."
            )


def _has_number(row: Row) -> bool:
    return any(map(is_numeric, row.cells))


def _is_damaged(row: Row) -> bool:
    return re.fullmatch(r"[\d.,]+([eE][+-]?\d+)?", row.filled[0]) is not None
