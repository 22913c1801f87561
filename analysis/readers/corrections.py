"""Correction tables and Touchstone files. Whatever a file leaves in doubt is asked, never guessed."""

import io
import itertools
import re
import warnings

import numpy as np

from rfbench.analysis.readers.block import NumericBlock
from rfbench.analysis.readers.cells import Row
from rfbench.analysis.readers.headings import Heading
from rfbench.core.curves import Curve, CurveKind, TableOptions
from rfbench.core.errors import InputError
from rfbench.core.quantities import FREQUENCY, fold_unit, format_frequency
from rfbench.core.text import decode

_FREQUENCY_WORDS = r"^f$|freq|周波数"
_VALUE_WORDS = {
    "antenna factor": r"\b(af|acf|k)\b|factor|係数|ファクタ",
    "loss": r"loss|atten|s21|損失|減衰|ロス",
    "gain": r"gain|s21|利得|ゲイン",
    "level": r"level|レベル",
    "field": r"field|limit|電界",
}
_TOUCHSTONE_OPTIONS = re.compile(r"^\s*#\s*[kmg]?hz\s+[syzhg]\s+(db|ma|ri)\b", re.IGNORECASE | re.MULTILINE)


def read_table(content: bytes, name: str, kind: CurveKind | None, options: TableOptions | None) -> object:
    """A curve of the given kind; without one, an attenuator's calibration."""
    return read_correction(content, name, kind, options) if kind and options else _read_calibration(content, name)


def _read_calibration(content: bytes, name: str) -> list[tuple[float, float]]:
    block = NumericBlock(content, name)
    words = (r"nominal|setting|公称|設定", r"actual|measured|実測|実際")
    columns = [[c for c in block.columns if block.headings[c].matches(pattern)] for pattern in words]
    if any(len(found) != 1 or block.headings[found[0]].unit != "db" for found in columns):
        raise InputError(f"{name}: needs the columns 'Nominal (dB)' and 'Actual (dB)'. Add those headings.")
    (nominal,), (actual,) = columns
    return [(block.number(row, nominal), block.number(row, actual)) for row in block.rows]


def read_correction(content: bytes, name: str, kind: CurveKind, options: TableOptions) -> Curve:
    if re.search(r"\.s\dp$", name, re.IGNORECASE) or _TOUCHSTONE_OPTIONS.search(decode(content[:20_000])):
        frequencies_hz, values = _read_touchstone(decode(content), name, kind)
        unit = "dB"
    else:
        frequencies_hz, values, unit = _Table(content, name, kind, options).read()
    if options.sign == "flip":
        values = [-value for value in values]
    elif options.sign is None and kind.name in ("loss", "gain") and np.median(values) < 0:
        raise InputError(
            f"{name}: gives a negative {kind.name}. If the file has the opposite sign, write "
            f"{{file: {options.file}, sign: flip}}; if it is meant, 'sign: as-is'."
        )
    return Curve(tuple(values), unit, tuple(frequencies_hz), name)


def _read_touchstone(text: str, name: str, kind: CurveKind) -> tuple[list[float], list[float]]:
    from skrf.io.touchstone import Touchstone  # slow to import; and unlike Network it never unpickles

    if kind.name not in ("loss", "gain"):
        raise InputError(f"{name}: a Touchstone file gives a loss or a gain, not the {kind.name}.")
    source = io.StringIO(text)
    source.name = name if re.search(r"\.(s\dp|ts)$", name, re.IGNORECASE) else f"{name}.s2p"
    try:
        with warnings.catch_warnings(action="ignore"):
            network = Touchstone(source)
            frequencies_hz, parameters = network.get_sparameter_arrays()
            s21_db = 20 * np.log10(np.abs(parameters[:, 1, 0]))
    except Exception as error:  # scikit-rf raises whatever a damaged file happens to cause
        raise InputError(f"{name}: is not a whole two-port Touchstone file ({error}). Export it again.") from None
    if not len(s21_db) or not np.isfinite(s21_db).all() or (np.diff(frequencies_hz) <= 0).any():
        raise InputError(f"{name}: S21 is missing, zero or out of order. Export a two-port measurement.")
    return np.round(frequencies_hz, 3).tolist(), (-s21_db if kind.name == "loss" else s21_db).tolist()


class _Table(NumericBlock):
    def __init__(self, content: bytes, name: str, kind: CurveKind, options: TableOptions) -> None:
        super().__init__(content, name)
        self.kind, self.options = kind, options

    def read(self) -> tuple[list[float], list[float], str]:
        columns = self.columns
        named = [c for c in columns if self.headings[c].matches(_FREQUENCY_WORDS) or self._in_hertz(c)]
        frequency_column = (named or columns)[0]
        value_column = self._value_column([c for c in columns if c != frequency_column])
        frequency_unit = self._unit(frequency_column, "FUNIT", "frequency_unit", self.options.frequency_unit)
        value_unit = self._unit(value_column, "UNIT", "unit", self.options.unit)
        points = [
            (
                row,
                self._frequency_hz(row, frequency_column, frequency_unit),
                *self._value(row, value_column, value_unit),
            )
            for row in self.rows
        ]
        if points[0][1] > points[-1][1]:
            points.reverse()
        for before, (row, frequency_hz, value, unit) in itertools.pairwise(points):
            if (frequency_hz <= before[1] and (frequency_hz, value) != before[1:3]) or unit != before[3]:
                raise InputError(
                    f"{self.name}, line {row.line}: {format_frequency(frequency_hz)} is repeated, out of order or "
                    f"in another unit than line {before[0].line}. Correct it, or sort the table by frequency."
                )
        sign = -1 if self.kind.name == "loss" and self.headings[value_column].matches("s21") else 1
        by_frequency = {frequency_hz: sign * value for _, frequency_hz, value, _ in points}
        return list(by_frequency), list(by_frequency.values()), points[0][3]

    def _in_hertz(self, column: int) -> bool:
        return FREQUENCY.factor(self.headings[column].unit) is not None

    def _value_column(self, columns: list[int]) -> int:
        if wanted := self.options.column:
            heading = Heading.parse(wanted)
            fits = [c for c in columns if wanted == str(c + 1) or self.headings[c].name == heading.name]
        else:
            fits = [c for c in columns if self.headings[c].matches(_VALUE_WORDS[self.kind.name])]
            others = "|".join(words for kind, words in _VALUE_WORDS.items() if kind in ("loss", "gain"))
            fits = fits or [c for c in columns if not self.headings[c].matches(others)]
        if len(fits) != 1:
            listed = ", ".join(f"{c + 1} ({self.headings[c].text or 'no heading'})" for c in columns)
            raise InputError(
                f"{self.name}: which column is the {self.kind.name}? It has {listed}. "
                f"Write {{file: {self.options.file}, column: NUMBER}}."
            )
        return fits[0]

    def _unit(self, column: int, preamble_key: str, option: str, given: str | None) -> str:
        pattern = re.compile(rf"{preamble_key}:\s*(\S+)")
        lines = (pattern.fullmatch(" ".join(row.filled)) for row in self.preamble)
        stated = self.headings[column].unit or next((match[1] for match in lines if match), "")
        if given and stated and fold_unit(stated) not in (fold_unit(given), "db"):
            raise InputError(f"{self.name}: says {stated}, but {option} says {given}. Remove {option}.")
        unit = given or stated or self.numbers.quantity(self.rows[0], column)[1]
        if not unit:
            example = "MHz" if option == "frequency_unit" else "dB/m" if self.kind.name == "antenna factor" else "dB"
            raise InputError(
                f"{self.name}: column {column + 1} has no unit. Put it in the heading, "
                f"or write it like {{file: {self.options.file}, {option}: {example}}}."
            )
        return unit

    def _frequency_hz(self, row: Row, column: int, unit: str) -> float:
        number, own_unit = self.numbers.quantity(row, column)
        try:
            return FREQUENCY.parse(f"{number} {own_unit or unit}")
        except InputError as error:
            raise InputError(f"{self.name}, line {row.line}: {error}") from None

    def _value(self, row: Row, column: int, unit: str) -> tuple[float, str]:
        number, own_unit = self.numbers.quantity(row, column)
        try:
            return self.kind.parse(f"{number} {own_unit or unit}")
        except InputError as error:
            raise InputError(f"{self.name}, line {row.line}: {error}") from None
