"""The reduction of a leakage scan, and its verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rfbench.analysis.fields import eirp_dbm, limit_dbuv_m
from rfbench.analysis.outcome import Outcome, decide
from rfbench.core.limits import EmissionLimit
from rfbench.core.quantities import format_frequency

CLEAR_OF_NOISE_DB = 6.0
NOISE_UNDER_LIMIT_DB = 10.0
PLACES = {
    "setup": "{}",
    "axis": "axis {}",
    "face": "face {}",
    "position": "{}",
    "angle_deg": "{:g}°",
    "height_m": "{:g} m high",
}
"""The columns that can say where a reading was taken, and how each is put in words."""

Row = dict[str, Any]
_FIGURES = (
    *("field_dbuv_m", "eirp_dbm", "margin_db", "limit_dbuv_m", "upper_bound"),
    *("frequency_hz", "channel", "polarization", *PLACES),
)


@dataclass(frozen=True, kw_only=True)
class LeakageOutcome(Outcome):
    """Fields are at 3 m."""

    noise: pd.DataFrame
    limit: EmissionLimit | None
    bands: Mapping[str, Sequence[float]] = field(default_factory=dict)

    @property
    def valid(self) -> pd.DataFrame:
        return self.table[self.table.status == "ok"]

    @property
    def places(self) -> list[str]:
        return [column for column in PLACES if column in self.table]

    @property
    def peak(self) -> Row | None:
        return _highest(self.valid)

    @property
    def worst(self) -> Row | None:
        """A real failure comes ahead of a higher reading that is only noise or ambient."""
        failures = self.valid[(self.valid.margin_db < 0) & ~self.valid.upper_bound]
        return next(
            iter(as_rows(failures.nsmallest(1, "margin_db") if len(failures) else self.worst_readings(1))), None
        )

    def worst_readings(self, count: int) -> pd.DataFrame:
        return self.valid.dropna(subset="margin_db").nsmallest(count, "margin_db")

    def maxima(self, *by: str) -> pd.DataFrame:
        """The highest valid reading of each group, with where it occurred."""
        return self.valid.loc[self.valid.groupby(list(by)).field_dbuv_m.idxmax()]

    def band_peaks(self) -> dict[str, Row]:
        valid = self.valid
        peaks = {name: _highest(valid[valid.frequency_hz.isin(band)]) for name, band in self.bands.items()}
        return {name: peak for name, peak in peaks.items() if peak is not None}

    def own_figures(self) -> dict[str, Any]:
        return {
            "limit": self.limit.name if self.limit else None,
            "peak": self.peak,
            "worst": self.worst,
            "bands": self.band_peaks(),
            "maxima": as_rows(self.maxima("frequency_hz")),
        }

    def own_headlines(self) -> list[str]:
        lines = []
        if (worst := self.worst) and self.limit:
            side = "under" if worst["margin_db"] >= 0 else "over"
            bound = ("at least " if side == "under" else "at most ") if worst["upper_bound"] else ""
            lines.append(
                f"Margin: {bound}{abs(worst['margin_db']):.1f} dB {side} {self.limit.name}, at {locate(worst)}"
            )
        peaks = {"Highest field": self.peak} | {f"Highest in {n}": p for n, p in self.band_peaks().items()}
        for label, peak in peaks.items():
            if peak:
                lines.append(f"{label}: {describe_field(peak)}, at {locate(peak)}")
        return lines


def describe_field(row: Row) -> str:
    bound = "at most " if row["upper_bound"] else ""
    return f"{bound}{row['field_dbuv_m']:.1f} dBµV/m at 3 m ({row['eirp_dbm']:.1f} dBm EIRP)"


def describe_place(row: Row) -> str:
    places = [words.format(row[column]) for column, words in PLACES.items() if pd.notna(row.get(column))]
    return ", ".join([*places, *([row["polarization"]] if pd.notna(row.get("polarization")) else [])])


def locate(row: Row) -> str:
    return ", ".join(filter(None, [format_frequency(row["frequency_hz"]), describe_place(row)]))


def as_rows(table: pd.DataFrame) -> list[Row]:
    columns = [column for column in _FIGURES if column in table]
    return [{str(key): value for key, value in row.items()} for row in table[columns].to_dict("records")]


def _highest(table: pd.DataFrame) -> Row | None:
    return next(iter(as_rows(table.nlargest(1, "field_dbuv_m"))), None)


def judge_scan(
    table: pd.DataFrame,
    noise: pd.DataFrame,
    limit: EmissionLimit | None,
    channel_bandwidth_hz: float,
    *,
    doubts: Sequence[str] = (),
    bands: Mapping[str, Sequence[float]] | None = None,
    noise_under_limit_db: float = NOISE_UNDER_LIMIT_DB,
) -> LeakageOutcome:
    """Both tables hold `frequency_hz`, `status` and `field_dbuv_m`; readings also `noise_dbuv_m`."""
    table, noise = (_with_limit(part, limit, channel_bandwidth_hz) for part in (table, noise))
    table["eirp_dbm"] = eirp_dbm(table.field_dbuv_m)
    if "upper_bound" not in table:
        table["upper_bound"] = table.field_dbuv_m < table.noise_dbuv_m + CLEAR_OF_NOISE_DB
    valid = table[table.status == "ok"]
    all_doubts = [*doubts, *_unusable(table, "readings"), *_unusable(noise, "noise floor readings")]
    all_doubts += _high_noise(table[table.upper_bound & (table.status == "ok")], noise, noise_under_limit_db)
    judged = bool(valid.margin_db.notna().any())
    failed = bool(((valid.margin_db < 0) & ~valid.upper_bound).any())
    return LeakageOutcome(
        verdict=decide(judged=judged, failed=failed, doubts=all_doubts),
        table=table,
        points=len(table),
        doubts=all_doubts,
        warnings=_warnings(valid, limit, judged),
        noise=noise,
        limit=limit,
        bands=bands or {},
    )


def _with_limit(table: pd.DataFrame, limit: EmissionLimit | None, bandwidth_hz: float) -> pd.DataFrame:
    limits = limit_dbuv_m(limit, table.frequency_hz, bandwidth_hz) if limit else float("nan")
    table = table.assign(limit_dbuv_m=limits)
    return table.assign(margin_db=(table.limit_dbuv_m - table.field_dbuv_m).where(table.status == "ok"))


def _unusable(table: pd.DataFrame, what: str) -> list[str]:
    doubts = []
    for status, words in (("overload", "overloaded the analyzer"), ("invalid", "had no value")):
        if rows := as_rows(table[table.status == status]):
            doubts.append(f"{len(rows):,} of the {what} {words}; the first is at {locate(rows[0])}.")
    return doubts


def _high_noise(table: pd.DataFrame, noise: pd.DataFrame, needed_db: float) -> list[str]:
    under_limit_db = pd.concat([noise.margin_db, table.limit_dbuv_m - table.noise_dbuv_m], ignore_index=True)
    if not under_limit_db.min() < needed_db:
        return []
    frequency_hz = [*noise.frequency_hz, *table.frequency_hz][under_limit_db.argmin()]
    return [
        f"The noise floor at {format_frequency(frequency_hz)} is {needed_db - under_limit_db.min():.1f} "
        f"dB too high: it must lie {needed_db:g} dB under the limit. Narrow the RBW, or measure at 1 m."
    ]


def _warnings(valid: pd.DataFrame, limit: EmissionLimit | None, judged: bool) -> list[str]:
    warnings = []
    if len(valid) and valid.upper_bound.all():
        warnings.append(
            f"No reading rose {CLEAR_OF_NOISE_DB:g} dB above the noise floor. A loose feed cable looks the "
            "same as a quiet device: check that the signal reaches it."
        )
    if limit and len(valid) and not judged:
        warnings.append(f"No reading lies in the range of {limit.name}, so nothing was judged.")
    frequencies_hz = valid.frequency_hz.to_numpy(float)
    detectors = {part.detector for part in limit.ranges if part.covers(frequencies_hz).any()} if limit else set()
    if limit and (others := sorted(filter(None, detectors - {"average"}))):
        warnings.append(f"{limit.name} is for a {' or '.join(others)} detector; these readings are power averages.")
    return warnings
