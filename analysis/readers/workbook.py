"""A sheet of an Excel workbook as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from rfbench.core.errors import InputError, suggest

_MOST_UNPACKED_BYTES = 200_000_000


def sheet_rows(content: bytes, name: str, sheet: str | None) -> Iterator[tuple[int, list[str]]]:
    """Each cell of a merged range gets the range's value."""
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > _MOST_UNPACKED_BYTES:
            raise ValueError("it is too large")
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except Exception as error:  # whatever a damaged or foreign archive happens to cause
        raise InputError(f"{name}: cannot be read as an Excel workbook ({error}). Save it as .xlsx or CSV.") from None
    used = {page.title: page for page in workbook.worksheets if page.max_row > 1}
    if sheet is not None and sheet not in used:
        raise InputError(f"{name}: has no sheet {sheet} with data. {suggest(sheet, used)}")
    if sheet is None and len(used) > 1:
        raise InputError(
            f'{name}: has the sheets {", ".join(used)}. Choose one, as in --set "sheet={next(iter(used))}".'
        )
    for page in [used[sheet]] if sheet else used.values():
        rows = [[_text(cell) for cell in row] for row in page.iter_rows(min_row=1, min_col=1)]
        for merged in page.merged_cells.ranges:
            for row, column in merged.cells:
                if row <= len(rows) and column <= len(rows[row - 1]):
                    rows[row - 1][column - 1] = rows[merged.min_row - 1][merged.min_col - 1]
        yield from enumerate(rows, 1)


def _text(cell: Any) -> str:
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        return f"{cell.value * 100:.15g}%"
    return "" if cell.value is None else str(cell.value)
