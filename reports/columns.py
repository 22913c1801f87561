"""A column's heading and cells, from its name: `frequency_hz` is shown as Frequency (MHz)."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rfbench.reports.document import Table, number, rows_note

_UNITS = {  # by suffix: the unit shown, its size in the base unit, and the format
    "dbuv_m": ("dBµV/m", 1, ".1f"),
    "mw_cm2": ("mW/cm²", 1, ".3g"),
    "dbm_mhz": ("dBm/MHz", 1, ".1f"),
    "dbuv": ("dBµV", 1, ".1f"),
    "dbm": ("dBm", 1, ".2f"),
    "dbi": ("dBi", 1, ".1f"),
    "db": ("dB", 1, ".2f"),
    "hz": ("MHz", 1e6, ".10g"),
    "deg": ("°", 1, ".4g"),
    "ppm": ("ppm", 1, ".2f"),
    "percent": ("%", 1, ".3g"),
    "m": ("m", 1, ".4g"),
    "s": ("s", 1, ".4g"),
}
_WORDS = {"cn": "C/N", "du": "D/U", "ud": "U/D", **{word: word.upper() for word in ("ber", "mer", "eirp", "rbw", "cw")}}
_MOST_ROWS = 300


@dataclass(frozen=True)
class Column:
    label: str
    unit: str = ""
    size: float = 1
    style: str = ".4g"

    @classmethod
    def named(cls, name: str) -> "Column":
        suffix = next((suffix for suffix in _UNITS if name.endswith(f"_{suffix}")), None)
        label = " ".join(_WORDS.get(word, word) for word in name.removesuffix(f"_{suffix}").split("_"))
        label = label[:1].upper() + label[1:]
        return cls(label, *_UNITS[suffix]) if suffix else cls(label, style=".2e" if "BER" in label else ".6g")

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def cell(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value is None or isinstance(value, int | float):
            return number(None if value is None else value / self.size, self.style)
        return str(value)


def as_table(frame: pd.DataFrame) -> Table:
    frame = frame.dropna(axis="columns", how="all")
    columns = [Column.named(str(name)) for name in frame]
    shown = frame.head(_MOST_ROWS).astype(object).to_numpy().tolist()
    rows = [[column.cell(value) for column, value in zip(columns, row, strict=True)] for row in shown]
    note = rows_note(len(shown), len(frame))
    return Table([column.heading for column in columns], rows, note)
