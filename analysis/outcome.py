"""What the analysis of any procedure yields."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

Verdict = Literal["pass", "fail", "inconclusive", "none"]
CUT_SHORT = "The run was cut short. Resume it to finish it."
_BY_WEIGHT: tuple[Verdict, ...] = ("none", "pass", "inconclusive", "fail")


@dataclass(frozen=True)
class Slip:
    """Something wrong in a log."""

    file: str
    line: int
    kind: str
    message: str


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
class Outcome:
    """Enough as it is for a result that is plain data. A subclass works out figures and headlines of its own."""

    verdict: Verdict
    table: pd.DataFrame
    """One row for each reading."""
    points: int
    doubts: list[str] = field(default_factory=list)
    """Each is enough to rule out a pass."""
    warnings: list[str] = field(default_factory=list)
    slips: list[Slip] = field(default_factory=list)
    lines: Sequence[str] = ()
    """Headlines."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """Keys of the JSON summary."""
    charts: Sequence[Chart] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """By title, for the report."""

    def figures(self) -> dict[str, Any]:
        return {**self.own_figures(), **self.values}

    def headlines(self) -> list[str]:
        """The result in a few lines, the most important first."""
        return [*self.own_headlines(), *self.lines]

    def own_figures(self) -> dict[str, Any]:
        return {}

    def own_headlines(self) -> list[str]:
        return []


def decide(*, judged: bool, failed: bool, doubts: list[str]) -> Verdict:
    """A valid failure stands whatever else went wrong; a pass needs everything to be right."""
    if failed:
        return "fail"
    if doubts:
        return "inconclusive"
    return "pass" if judged else "none"


def doubted(outcome: Outcome, doubt: str) -> Outcome:
    return replace(outcome, verdict=worst_verdict([outcome.verdict, "inconclusive"]), doubts=[*outcome.doubts, doubt])


def worst_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=_BY_WEIGHT.index, default="none")


def incompleteness(done: int, expected: int, what: str = "points") -> list[str]:
    return [f"The run is incomplete: {done:,} of {expected:,} {what}."] if done < expected else []


def jsonable(value: Any) -> Any:
    """Plain Python values, with None for NaN and infinity."""
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [jsonable(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def records(table: pd.DataFrame, columns: Iterable[str] | None = None) -> list[dict[str, Any]]:
    """The rows, with None for whatever is missing. Columns that the table lacks are left out."""
    chosen = table if columns is None else table[[column for column in columns if column in table]]
    return list(jsonable(chosen.to_dict("records")))
