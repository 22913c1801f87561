"""An outcome that is plain data, for procedures whose result needs no report code of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rfbench.analysis.outcome import Outcome


@dataclass(frozen=True)
class Chart:
    """Columns of a table against one of them. Axes and units are labelled from the columns' names."""

    title: str
    table: pd.DataFrame
    x: str
    y: Sequence[str]
    by: str | None = None
    """A column that splits the rows into curves."""
    limit: str | None = None
    """A column to draw as the limit."""
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True, kw_only=True)
class Findings(Outcome):
    lines: Sequence[str] = ()
    """The headlines."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """For the JSON."""
    charts: Sequence[Chart] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """By title, for the report."""

    def figures(self) -> dict[str, Any]:
        return dict(self.values)

    def headlines(self) -> list[str]:
        return list(self.lines)
