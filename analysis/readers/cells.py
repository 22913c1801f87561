"""A delimited text file or a workbook as rows of cells, and the numbers in them."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from rfbench.analysis.readers.workbook import sheet_rows
from rfbench.core.errors import InputError
from rfbench.core.quantities import split_quantity
from rfbench.core.text import decode, plain

_SEPARATORS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES = 300
_NUMERIC = re.compile(r"([+-]?\s?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*(?:[eE][+-]?\d+)?)\s*([^\d\s.,+:/-][^\d]*)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        """A spreadsheet's #DIV/0! or #N/A is a damaged cell instead."""
        return re.match(r"[#!](?![A-Z/0]+[!?]$|N/A$|#+$)", self.filled[0]) is not None


def is_numeric(cell: str) -> bool:
    """A number, perhaps with a unit behind it."""
    return _NUMERIC.fullmatch(cell) is not None


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def exported_facts(content: bytes, name: str) -> dict[str, str]:
    """The first row of a table that `rfbench export` wrote, by heading; empty for any other file."""
    if not is_workbook(content) and not re.search(r"\bprocedure\b.*\bsimulated\b", decode(content[:4000])):
        return {}
    try:
        headings, first, *_ = read_rows(content if is_workbook(content) else content[:20_000], name)
    except ValueError:
        return {}
    facts = {heading: first.cell(index) for index, heading in enumerate(headings.cells)}
    is_ours = {"procedure", "simulated"} <= facts.keys()
    return {k: v for k, v in facts.items() if is_ours and v and re.match("procedure|simulated|plan_|run_", k)}


def read_rows(content: bytes, name: str, sheet: str | None = None) -> list[Row]:
    """Every row that holds something, trimmed, with its line number."""
    if is_workbook(content):
        rows = [Row(number, [plain(cell) for cell in cells]) for number, cells in sheet_rows(content, name, sheet)]
        return [row for row in rows if row.filled]
    if content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"PAR1", b"\xff\xd8\xff")):
        raise InputError(f"{name}, line 1: is not a text table or an .xlsx workbook. Save it as one of those.")
    lines = decode(content).replace("\0", "").replace("\x1a", "").split("\n")
    separator = choose_separator(lines)
    try:
        rows = [Row(number, cells) for number, cells in _split(lines, separator)]
    except csv.Error:
        raise InputError(f"{name}: is not a table. Look for a quote that is never closed.") from None
    return [row for row in rows if row.filled]


def choose_separator(lines: list[str]) -> str:
    """The separator comes before the decimal mark: `30,15<TAB>20,07` also splits on commas."""
    sample = lines[:: max(1, len(lines) // _SAMPLE_LINES)]

    def rows_with_numbers(separator: str) -> int:
        try:
            rows = [[cell for cell in cells if cell] for _, cells in _split(sample, separator)]
        except csv.Error:
            return 0
        return sum(len(cells) > 1 and any(map(is_numeric, cells)) for cells in rows)

    scores = {separator: rows_with_numbers(separator) for separator in _SEPARATORS}
    spaced = sum(bool(re.fullmatch(r"\s*(-?\d+(,\d+)? +)+-?\d+(,\d+)?\s*", line)) for line in sample)
    if spaced > scores[","] / 2 and not scores["\t"] + scores[";"]:
        return " "
    return next(separator for separator in _SEPARATORS if scores[separator] >= 0.6 * max(scores.values()))


def _split(lines: list[str], separator: str) -> Iterable[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, re.split(r"\s+(?![(\[])", plain(line))
        return
    lone_quote = re.compile(rf'(?:^|(?<=[{separator}]))"(?=[{separator}]|$)')  # a ditto mark, not a quoted cell
    lines = [
        lone_quote.sub("〃", line) if '"' in line and not re.search(rf'"[^{separator}"]', line) else line
        for line in lines
    ]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        yield number, [plain(cell) for cell in cells]
        number = reader.line_num + 1


class NumberReader:
    """Reads a table's numbers with one decimal mark, which the cells that leave no doubt decide."""

    def __init__(self, name: str, cells: Iterable[str]) -> None:
        self._name = name
        marks = {_decimal_mark(digits) for digits, _ in filter(None, map(_digits_and_unit, cells))} - {None}
        self._mark = marks.pop() if len(marks) == 1 else None

    def quantity(self, row: Row, column: int) -> tuple[Decimal, str]:
        """The number in a cell, and any unit written behind it."""
        cell = row.cell(column)
        try:
            if not (parts := _digits_and_unit(cell)):
                raise InputError(f"{cell!r} is not a number." if cell else "the cell is empty.")
            digits, unit = parts
            if mark := _decimal_mark(digits) or self._mark:
                whole, point, fraction = digits.partition(mark)
                if _GROUPED[_OTHER_MARK[mark]].fullmatch(whole):
                    whole = whole.replace(_OTHER_MARK[mark], "")
                digits = whole + ("." if point else "") + fraction
            return split_quantity(digits)[0], unit
        except InputError as error:
            place = f"{self._name}, line {row.line}, column {column + 1}"
            raise InputError(f"{place}: {error} Correct it, or remove the row.") from None


def _digits_and_unit(cell: str) -> tuple[str, str] | None:
    match = _NUMERIC.fullmatch(cell)
    return (re.sub(r"[ '’]", "", match[1]), match[2] or "") if match else None


def _decimal_mark(digits: str) -> str | None:
    marks = re.findall(r"[.,]", digits)
    if not marks:
        return None
    if _GROUPED[marks[-1]].fullmatch(digits):
        return _OTHER_MARK[marks[-1]] if len(marks) > 1 else None
    return str(marks[-1])
