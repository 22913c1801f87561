"""Analysing traces, one after another: corrections, limits, peaks and channel figures."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rfbench.analysis.fields import distance_gain_db, limit_dbuv_m, received_field_dbuv_m
from rfbench.analysis.options import ImportOptions
from rfbench.analysis.outcome import Chart, Outcome, decide
from rfbench.analysis.trace import Trace, peak_indices
from rfbench.core.bench import Receive
from rfbench.core.curves import Floats
from rfbench.core.errors import InputError
from rfbench.core.limits import EmissionLimit
from rfbench.core.quantities import Level, format_frequency

MOST_POINTS_KEPT = 500_000
_MOST_DETAILED = 50
_MOST_PLOTTED = 6
_FIELD = "dBuV/m"


class Spectra:
    """Keeps each trace's figures, and the points of only so many, so that any number of files fits in memory."""

    def __init__(self, options: ImportOptions, receive: Receive | None, limit: EmissionLimit | None) -> None:
        self._options, self._receive, self._limit = options, receive, limit
        self._figures: list[dict[str, Any]] = []
        self._kept: list[dict[str, Any]] = []
        self._points = 0
        self._doubts: dict[str, None] = {}
        self._warnings: dict[str, None] = {}

    def add(self, traces: list[Trace]) -> None:
        """All of a file's traces, or none."""
        for figures, columns in [self._analyze(trace) for trace in traces]:
            self._figures.append(figures)
            self._points += figures["points"]
            if self._points <= MOST_POINTS_KEPT or not self._kept:
                self._kept.append(columns)

    def _analyze(self, trace: Trace) -> tuple[dict[str, Any], dict[str, Any]]:
        x_hz, top = trace.frequencies_hz, int(np.nanargmax(trace.levels))
        figures: dict[str, Any] = {
            "file": trace.source,
            "name": trace.name,
            "points": len(x_hz),
            "start_hz": x_hz[0],
            "stop_hz": x_hz[-1],
            "unit": trace.unit,
            "rbw_hz": trace.rbw_hz,
            "detector": trace.detector,
            "peak_level": trace.levels[top],
            "peak_hz": x_hz[top],
        }
        level_column = "level_" + trace.unit.lower().replace("/", "_").replace(" ", "_")
        columns: dict[str, Any] = {"trace": str(trace), "frequency_hz": x_hz, level_column: trace.levels}
        if blanks := int(np.isnan(trace.levels).sum()):
            self._doubts[f"{trace}: {blanks} of its points have no value."] = None
        ranked = trace.levels
        if field := self._as_field(trace):
            ranked = columns["field_dbuv_m"] = field.levels
            figures["peak_field_dbuv_m"] = np.nanmax(field.levels)
        if field and self._limit:
            columns |= self._judge(field, self._limit)
            if not np.isnan(margins_db := columns["margin_db"]).all():
                ranked = -margins_db
                figures |= {"margin_db": np.nanmin(margins_db), "worst_hz": x_hz[np.nanargmin(margins_db)]}
        if len(self._figures) < _MOST_DETAILED:
            arrays = {name: values for name, values in columns.items() if name != "trace"}
            figures["peaks"] = [{n: v[i] for n, v in arrays.items()} for i in peak_indices(ranked, self._options.peaks)]
        return figures | self._channel(trace), columns

    def _as_field(self, trace: Trace) -> Trace | None:
        """At 3 m."""
        options, levels = self._options, trace.levels
        if trace.unit != _FIELD:
            if self._receive is None and self._limit is None:
                return None
            levels = self._corrected(trace)
        elif self._receive is not None:
            self._warnings["A trace that is already a field strength was not corrected again."] = None
        distance_m: Floats | float = options.distance_m or 3.0
        if options.distance_m is None:
            if self._limit is not None:
                distance_m = self._limit.distances_m(trace.frequencies_hz)
            where = "the limit's own distance" if self._limit else "3 m"
            self._warnings[f"Fields are taken as measured at {where}. Give --distance if not."] = None
        return replace(trace, levels=levels + distance_gain_db(distance_m), unit=_FIELD)

    def _corrected(self, trace: Trace) -> Floats:
        if self._receive is None:
            raise InputError(
                f"{trace}: is in {trace.unit}, and the limit is a field. Give the corrections with --bench."
            )
        if trace.corrections:
            raise InputError(
                f"{trace}: the instrument has already applied a transducer or an offset ({trace.corrections}), "
                "so the bench's corrections might count twice. Export it without, or as a field strength."
            )
        try:
            to_dbm = Level.parse(f"0 {trace.unit}").dbm(self._options.impedance_ohm)
            return received_field_dbuv_m(
                trace.levels + to_dbm, trace.frequencies_hz, self._receive, self._options.polarization
            )
        except InputError as error:
            raise InputError(f"{trace}: cannot be turned into a field: {error}") from None

    def _judge(self, field: Trace, limit: EmissionLimit) -> dict[str, Floats]:
        x_hz, judged = field.frequencies_hz, field.levels
        for part in limit.ranges:
            if not (inside := part.covers(x_hz)).any():
                continue
            if part.detector and part.detector != field.detector_kind:
                own = f"was taken with {field.detector}" if field.detector else "does not name its own"
                self._warnings[f"{limit.name} is for the {part.detector} detector; a trace {own}."] = None
            if part.bandwidth_hz is None:
                continue
            width = format_frequency(part.bandwidth_hz)
            if field.rbw_hz is None or part.bandwidth_hz > 1.5 * field.rbw_hz:
                judged = np.where(inside, np.fmax(field.windowed(part.bandwidth_hz), field.levels), judged)
                self._warnings[f"Power is summed over a sliding window of {width}, as {limit.name} asks."] = None
                if np.ptp(x_hz) < part.bandwidth_hz:
                    self._doubts[f"A trace is narrower than the limit's {width}, so some power may be missed."] = None
            elif field.rbw_hz > 1.5 * part.bandwidth_hz:
                self._warnings[f"An RBW wider than the limit's {width} overstates a wide signal."] = None
        limits = limit_dbuv_m(limit, x_hz, None)
        return {"judged_dbuv_m": judged, "limit_dbuv_m": limits, "margin_db": limits - judged}

    def _channel(self, trace: Trace) -> dict[str, float]:
        options = self._options
        centre_hz = options.channel_hz
        width_hz = options.channel_bandwidth_hz or (options.signal.noise_bandwidth_hz if options.signal else None)
        if centre_hz is None and options.noise_at_hz is None:
            return {}
        if centre_hz is None or width_hz is None:
            raise InputError("Channel figures need both channel and channel_bandwidth. Give each with --set.")
        if trace.detector and "rms" not in trace.detector.lower():
            self._warnings[f"Channel power needs a power-average detector; {trace.detector} may bias it."] = None
        low_hz, high_hz = trace.occupied_band_hz()
        figures = {"channel_power": trace.band_power(centre_hz, width_hz), "occupied_bandwidth_hz": high_hz - low_hz}
        if options.noise_at_hz is not None:
            figures["cn_db"] = trace.carrier_to_noise_db(centre_hz, width_hz, options.noise_at_hz)
        return figures

    def findings(self) -> Outcome:
        judged = [figures for figures in self._figures if "margin_db" in figures]
        doubts, warnings, lines = list(self._doubts), list(self._warnings), []
        worst = min(judged, key=lambda figures: figures["margin_db"], default=None)
        if worst and self._limit:
            side = "under" if worst["margin_db"] >= 0 else "over"
            where = f"{format_frequency(round(worst['worst_hz']))}, {worst['file']}"
            lines.append(f"Margin: {abs(worst['margin_db']):.1f} dB {side} {self._limit.name}, at {where}")
        elif self._limit:
            warnings.append(f"No trace lies in the range of {self._limit.name}, so nothing was judged.")
        lines += [_in_words(figures) for figures in self._figures[:_MOST_PLOTTED]]
        if len(self._figures) > _MOST_PLOTTED:
            lines.append(f"... and {len(self._figures) - _MOST_PLOTTED:,} more traces")
        if len(self._kept) < len(self._figures):
            warnings.append(
                f"All traces were judged, but the table holds the points of the first {len(self._kept):,} only."
            )
        tables = [pd.DataFrame(columns) for columns in self._kept]
        peaks = [
            {"trace": figures["name"] or figures["file"]} | peak
            for figures in self._figures
            for peak in figures.get("peaks", [])
        ]
        overview = pd.DataFrame(self._figures).drop(columns=["peaks", "worst_hz"], errors="ignore")
        return Outcome(
            verdict=decide(judged=bool(judged), failed=bool(worst and worst["margin_db"] < 0), doubts=doubts),
            table=pd.concat(tables, ignore_index=True),
            points=self._points,
            doubts=doubts,
            warnings=warnings,
            lines=lines,
            values={"limit": self._limit.name if self._limit else None, "traces": self._figures},
            charts=_charts(tables[:_MOST_PLOTTED]),
            tables={"Peaks": pd.DataFrame(peaks), "Traces": overview},
        )


def _in_words(figures: dict[str, Any]) -> str:
    name = ", ".join(filter(None, [figures["file"], figures["name"]]))
    words = (
        f"{name}: peak {figures['peak_level']:.2f} {figures['unit']} at {format_frequency(round(figures['peak_hz']))}"
    )
    if "channel_power" in figures:
        words += f"; channel {figures['channel_power']:.2f} {figures['unit']}"
        words += f"; 99 % in {format_frequency(round(figures['occupied_bandwidth_hz'], -3))}"
    return words + (f"; C/N {figures['cn_db']:.1f} dB" if "cn_db" in figures else "")


def _charts(tables: list[pd.DataFrame]) -> list[Chart]:
    """One for each unit."""
    by_column: dict[str, list[pd.DataFrame]] = {}
    for table in tables:
        column = next(name for name in ("judged_dbuv_m", "field_dbuv_m", str(table.columns[2])) if name in table)
        by_column.setdefault(column, []).append(table)
    return [
        Chart(
            "Spectrum",
            pd.concat(parts),
            "frequency_hz",
            [column],
            "trace",
            "limit_dbuv_m" if "judged" in column else None,
        )
        for column, parts in by_column.items()
    ]
