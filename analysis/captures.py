"""Captures of BER and MER: as a table, as trials of a search, and judged."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rfbench.analysis.ber import ber_upper, carrier_to_noise_db, describe_ber
from rfbench.analysis.outcome import Outcome, decide, records
from rfbench.analysis.threshold import Trial
from rfbench.core.quantities import format_frequency
from rfbench.core.signals import SIGNALS, Signal

_WORST_DISPERSION = max(signal.error_dispersion for signal in SIGNALS.values())
_NUMBERS = ("frequency_hz", "ber", "bits", "duration_s", "mer_db", "level_dbm")
_FIGURES = (
    *("frequency_hz", "test_point", "repeat", "time_s", "locked", "ber", "error_free", "ber_upper"),
    *(
        "bits",
        "bits_estimated",
        "mer_db",
        "level_dbm",
        "level_dbuv",
        "line",
        "cn_db",
        "cn_is_bound",
        "tuner_cn_db",
        "verdict",
    ),
)


def capture_table(captures: Iterable[Mapping[str, Any]], signal: Signal) -> pd.DataFrame:
    """`ber` is empty where no error was counted: then `error_free` is set, and `ber_upper` is the result."""
    rows = [_capture_row(capture, signal) for capture in captures]
    table = pd.DataFrame(rows)
    columns = dict.fromkeys([*table, *_NUMBERS, "locked", "error_free", "ber_upper", "bursts", "status"])
    return table.reindex(columns=list(columns)).astype(dict.fromkeys(_NUMBERS, float))


def _capture_row(capture: Mapping[str, Any], signal: Signal) -> dict[str, Any]:
    row = {name: value for name, value in capture.items() if name != "constellation"}
    ber, bits = row.get("ber"), row.get("bits")
    row["error_free"] = ber == 0
    if ber is not None and bits:
        row["ber_upper"] = ber_upper(ber, bits, signal.error_dispersion)
        row["bursts"] = ber * bits / signal.error_dispersion
    if ber == 0:
        row["ber"] = None
    if row.get("carrier_on_dbm") is not None and row.get("carrier_off_dbm") is not None:
        densities = row["carrier_on_dbm"], row["carrier_off_dbm"], row.get("analyzer_noise_dbm")
        row["cn_db"], row["cn_is_bound"] = carrier_to_noise_db(*densities)
    return row


def as_trials(table: pd.DataFrame, ratio_column: str, criterion: float) -> list[Trial]:
    """No lock is on the failing side. A capture with lock but no value says nothing."""
    trials = []
    for row in records(table[table.status != "invalid"]):
        fails = not row["locked"] or (row["ber"] or 0) > criterion
        at_most = row["ber_upper"] * _WORST_DISPERSION if row["error_free"] and row["ber_upper"] else None
        trials.append(Trial(row[ratio_column], fails, row["ber"], row["bursts"], row["mer_db"], at_most))
    return trials


def unusable_captures(table: pd.DataFrame) -> list[str]:
    counts = table.status.value_counts()
    words = {"invalid": "had lock but no BER", "overload": "overloaded the analyzer"}
    return [f"{counts[status]} of the captures {what}." for status, what in words.items() if status in counts]


@dataclass(frozen=True)
class CaptureLimits:
    max_ber: float | None = None
    min_mer_db: float | None = None
    min_cn_db: float | None = None


@dataclass(frozen=True, kw_only=True)
class CaptureOutcome(Outcome):
    limits: CaptureLimits
    constellations: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)

    def headlines(self) -> list[str]:
        """Whatever the captures were made for comes first."""
        return [*self.lines, *self.own_headlines()]

    def own_figures(self) -> dict[str, Any]:
        return {"captures": records(self.table, _FIGURES)}

    def own_headlines(self) -> list[str]:
        rows, lines = records(self.table), []
        if unlocked := [row for row in rows if not row["locked"]]:
            lines.append(f"No lock in {len(unlocked)} of {len(rows)} captures, first at {locate_capture(unlocked[0])}")
        if counted := [row for row in rows if row["ber"] or row["error_free"]]:
            worst = max(counted, key=lambda row: (row["ber"] or 0, row["ber_upper"] or 0))
            words = describe_ber(worst["ber"], worst["ber_upper"]) if worst["ber"] or worst["bits"] else "no errors"
            lines.append(f"Worst BER: {words}, at {locate_capture(worst)}")
        for column, label in (("mer_db", "MER"), ("cn_db", "C/N")):
            if measured := [row for row in rows if row.get(column) is not None]:
                lowest = min(measured, key=lambda row: row[column])
                bound = "at least " if column == "cn_db" and lowest.get("cn_is_bound") else ""
                lines.append(f"Lowest {label}: {bound}{lowest[column]:.1f} dB, at {locate_capture(lowest)}")
        return lines


def locate_capture(row: Mapping[str, Any]) -> str:
    frequency = format_frequency(row["frequency_hz"]) if row.get("frequency_hz") else None
    line = f"line {row['line']}" if row.get("line") else None
    return ", ".join(filter(None, [frequency, row.get("test_point"), line]))


def judge_captures(
    table: pd.DataFrame, limits: CaptureLimits, doubts: Sequence[str] = (), **rest: Any
) -> CaptureOutcome:
    """A capture without lock fails, limits or none."""
    table = table.assign(verdict=[_judge_capture(row, limits) for row in records(table)])
    doubts = [*doubts, *unusable_captures(table)]
    if undecided := int(((table.verdict == "inconclusive") & (table.status == "ok")).sum()):
        doubts.append(f"{undecided} of the captures lack a value, or enough bits, to be judged.")
    verdict = decide(judged="pass" in set(table.verdict), failed="fail" in set(table.verdict), doubts=doubts)
    points = len(table.drop_duplicates([column for column in ("frequency_hz", "test_point") if column in table]))
    return CaptureOutcome(verdict=verdict, table=table, points=points, doubts=doubts, limits=limits, **rest)


def _judge_capture(row: Mapping[str, Any], limits: CaptureLimits) -> str:
    if row["status"] != "ok":
        return "inconclusive"
    checks: list[bool | None] = [] if row["locked"] else [False]
    if limits.max_ber is not None:
        is_shown = row["error_free"] and (row["ber_upper"] or math.inf) <= limits.max_ber
        checks.append(row["ber"] <= limits.max_ber if row["ber"] else is_shown or None)
    for column, least_db in (("mer_db", limits.min_mer_db), ("cn_db", limits.min_cn_db)):
        if least_db is not None:
            is_open = row.get(column) is None or (
                column == "cn_db" and row.get("cn_is_bound") and row[column] < least_db
            )
            checks.append(None if is_open else row[column] >= least_db)
    return decide(judged=bool(checks), failed=False in checks, doubts=["open"] * checks.count(None))
