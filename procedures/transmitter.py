"""A transmitter's spectrum against its requirements."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from rfbench.analysis.checklist import Check, checklist_findings
from rfbench.analysis.outcome import Chart, Outcome
from rfbench.analysis.trace import NOISE_BANDWIDTH_PER_RBW, Trace
from rfbench.core.bench import Bench
from rfbench.core.errors import KeyedError
from rfbench.core.fields import Dbm, Decibels, Frequency, Model, NotNegative, Ppm
from rfbench.core.limits import MaskField
from rfbench.core.operator import Request
from rfbench.core.quantities import format_frequency
from rfbench.core.runfile import RunReader
from rfbench.procedures.entered import EnteredValues, ask_for, entered_checks
from rfbench.procedures.procedure import Dut, Procedure, Roles, blaming
from rfbench.procedures.runner import Run
from rfbench.procedures.sweeps import as_trace, highest, read_noise_like, read_tones

_CHANNEL_RBW_HZ = 10e3
_UNWANTED_RBW_HZ = 100e3
_SPAN_IN_CHANNELS = 3.2
_MOST_INPUT_DBM = 20.0
Fraction = Annotated[Ppm, NotNegative]


class PowerTolerance(Model):
    above_ppm: Fraction
    below_ppm: Fraction


class Unwanted(Model):
    from_hz: Frequency
    to_hz: Frequency
    max_dbm: Dbm
    """In 100 kHz."""


class TransmitterSpectrum(Procedure):
    name = "transmitter-spectrum"
    title = "Transmitter spectrum"
    usual_bench = "cable-lab"

    dut: Dut
    frequency_hz: Frequency
    channel_bandwidth_hz: Frequency
    signal_bandwidth_hz: Frequency
    """Nominal; the adjacent channels are measured over this width."""
    rated_power_dbm: Dbm
    power_tolerance: PowerTolerance | None = None
    frequency_tolerance_ppm: Fraction | None = None
    max_occupied_bandwidth_hz: Frequency | None = None
    min_aclr_db: Decibels | None = None
    mask: MaskField | None = None
    unwanted: list[Unwanted] = Field(default_factory=list)
    entered: EnteredValues = Field(default_factory=list)

    @property
    def _span_hz(self) -> tuple[float, float]:
        half_hz = _SPAN_IN_CHANNELS * self.channel_bandwidth_hz / 2
        return self.frequency_hz - half_hz, self.frequency_hz + half_hz

    def steps(self) -> int:
        return 1 + len(self.unwanted) + len(self.entered)

    def roles(self, bench: Bench) -> list[str]:
        return ["analyzer"]

    def check(self, bench: Bench, instruments: Roles) -> None:
        if self.signal_bandwidth_hz > self.channel_bandwidth_hz:
            raise KeyedError("signal_bandwidth", "is wider than the channel. Check both.")
        with blaming("frequency"):
            instruments.analyzer.check_sweep(*self._span_hz, _CHANNEL_RBW_HZ)
        with blaming("unwanted"):
            for band in self.unwanted:
                instruments.analyzer.check_sweep(band.from_hz, band.to_hz, _UNWANTED_RBW_HZ)
        edges_hz = [*self._span_hz, *(hz for band in self.unwanted for hz in (band.from_hz, band.to_hz))]
        bench.check_coverage(edges_hz, "paths.transmitter")
        input_dbm = self.rated_power_dbm - float(bench.need("paths.transmitter", "").loss.at(self.frequency_hz))
        if input_dbm > _MOST_INPUT_DBM:
            raise KeyedError(
                "rated_power", f"would put {input_dbm:.0f} dBm into the analyzer. Add an attenuator to the path."
            )

    def measure(self, run: Run) -> None:
        facts = {
            "connection": "transmitter",
            "transmitter": [self.frequency_hz, self.signal_bandwidth_hz, self.rated_power_dbm],
        }
        on = Request(f"Connect {self.dut.name} to the analyzer through its attenuator, and let it transmit", facts)
        analyzer = run.instruments.analyzer
        try:
            run.record(
                "channel",
                {},
                functools.partial(read_noise_like, analyzer, *self._span_hz, _CHANNEL_RBW_HZ),
                arrangement=on,
            )
            run.advance()
            for number, band in enumerate(self.unwanted):
                read = functools.partial(read_tones, analyzer, band.from_hz, band.to_hz, _UNWANTED_RBW_HZ)
                run.record("unwanted", {"band": number}, read, arrangement=on)
                run.advance()
            ask_for(self.entered, run)
        finally:
            run.tell(f"rfbench does not control {self.dut.name}. Switch it off by hand.")

    def analyze(self, bench: Bench, run: RunReader) -> Outcome:
        loss = bench.need("paths.transmitter", "to correct its readings").loss
        checks, charts = [Check("Channel power", None, "dBm")], []
        if trace := as_trace(next(run.readings("channel"), None)):
            trace = replace(trace, levels=trace.levels + loss.at(trace.frequencies_hz))
            spectrum = pd.DataFrame(
                {"frequency_hz": trace.frequencies_hz, "level_dbm": trace.levels, "mask_dbm": self._mask_dbm(trace)}
            )
            checks = list(self._channel_checks(trace))
            charts.append(Chart("Spectrum", spectrum, "frequency_hz", ["level_dbm"], limit="mask_dbm"))
        sweeps = {reading["band"]: reading for reading in run.readings("unwanted")}
        for number, band in enumerate(self.unwanted):
            frequency_hz, level_dbm, is_clear = highest(sweeps.get(number))
            item = f"Unwanted emissions ({format_frequency(band.from_hz)} to {format_frequency(band.to_hz)})"
            if level_dbm is not None:
                level_dbm += float(loss.at(min(frequency_hz, band.to_hz)))
            note = f"at {format_frequency(round(frequency_hz, -4))}" if is_clear else "may be the analyzer's noise"
            checks.append(Check(item, level_dbm, "dBm", None, band.max_dbm, note, is_clear))
        warnings = (
            [f"The corners of the mask {self.mask.name} are unconfirmed."]
            if self.mask and not self.mask.confirmed
            else []
        )
        return checklist_findings([*checks, *entered_checks(self.entered, run)], charts=charts, warnings=warnings)

    def _power_dbm(self, trace: Trace) -> float:
        return trace.band_power(self.frequency_hz, self.channel_bandwidth_hz)

    def _mask_dbm(self, trace: Trace) -> "pd.Series[float]":
        """In the trace's own RBW, from the mask's first corner outward."""
        if self.mask is None or trace.rbw_hz is None:
            return pd.Series(np.full(len(trace.levels), np.nan))
        offsets_hz, levels_db = zip(*sorted(self.mask.corners_db.items()), strict=True)
        wider_db = 10 * np.log10(NOISE_BANDWIDTH_PER_RBW * trace.rbw_hz / self.mask.bandwidth_hz)
        top_dbm = self._power_dbm(trace) - self.mask.top_under_power_db + wider_db
        return pd.Series(
            top_dbm + np.interp(np.abs(trace.frequencies_hz - self.frequency_hz), offsets_hz, levels_db, left=np.nan)
        )

    def _channel_checks(self, trace: Trace) -> Iterator[Check]:
        power_dbm, (low_hz, high_hz) = self._power_dbm(trace), trace.occupied_band_hz()
        tolerance, most_ppm, most_hz = (
            self.power_tolerance,
            self.frequency_tolerance_ppm,
            self.max_occupied_bandwidth_hz,
        )
        percents = (-tolerance.below_ppm / 1e4, tolerance.above_ppm / 1e4) if tolerance else (None, None)
        yield Check("Channel power", power_dbm, "dBm")
        yield Check("Power error", 100 * (10 ** ((power_dbm - self.rated_power_dbm) / 10) - 1), "%", *percents)
        yield Check("Occupied bandwidth", (high_hz - low_hz) / 1e6, "MHz", None, most_hz and most_hz / 1e6)
        error_ppm = ((low_hz + high_hz) / 2 / self.frequency_hz - 1) * 1e6
        yield Check(
            "Frequency error", error_ppm, "ppm", most_ppm and -most_ppm, most_ppm, "against the analyzer's reference"
        )
        for side, sign in (("lower", -1), ("upper", 1)):
            beside_dbm = trace.band_power(
                self.frequency_hz + sign * self.channel_bandwidth_hz, self.signal_bandwidth_hz
            )
            yield Check(f"Adjacent-channel leakage ratio ({side})", power_dbm - beside_dbm, "dB", self.min_aclr_db)
        if self.mask is not None:
            margins_db = self._mask_dbm(trace) - trace.levels
            note = f"at {format_frequency(round(trace.frequencies_hz[margins_db.argmin()], -3))}"
            yield Check("Margin to the mask", margins_db.min(), "dB", 0.0, None, note)
