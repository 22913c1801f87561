"""Leakage from an installed system, among whatever else is on the air."""

import functools
import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from rfbench.analysis.fields import distance_gain_db, limit_dbuv_m, received_field_dbuv_m
from rfbench.analysis.leakage import CLEAR_OF_NOISE_DB, LeakageOutcome, judge_scan
from rfbench.analysis.noise import without_db
from rfbench.analysis.outcome import incompleteness
from rfbench.analysis.trace import NOISE_BANDWIDTH_PER_RBW
from rfbench.core.bench import Bench, Feed
from rfbench.core.channels import SATELLITE_CHANNEL_HZ, Channels
from rfbench.core.errors import KeyedError
from rfbench.core.fields import AnyLevel, Frequency, Length, written
from rfbench.core.limits import EmissionLimitField
from rfbench.core.operator import Request
from rfbench.core.quantities import FREQUENCY, format_frequency
from rfbench.core.runfile import Record, RunReader
from rfbench.procedures.procedure import Dut, Procedure, Roles, blaming
from rfbench.procedures.runner import Run
from rfbench.procedures.scan import POLARIZATIONS
from rfbench.procedures.tones import check_channels, readings_table

_SENSITIVITY_UNDER_LIMIT_DB = 6.0
_FLAT_PART = 0.9


class OnSite(Procedure):
    name = "leakage-onsite"
    title = "On-site leakage check"
    usual_bench = "on-site"

    dut: Dut
    channels: Channels
    signal: Literal["live", "cw"]
    input_level: AnyLevel | None = None
    """Of the CW tone: that of one live channel at the same point."""
    distance_m: Length
    rbw_hz: Frequency = written("1 MHz")
    vbw_hz: Frequency = written("3 MHz")
    channel_bandwidth_hz: Frequency = written(FREQUENCY.write(SATELLITE_CHANNEL_HZ))
    limit: EmissionLimitField

    @model_validator(mode="after")
    def _check_level(self) -> Self:
        if self.signal == "cw" and self.input_level is None:
            raise KeyedError("input_level", "this key is missing. Add the level of the tone.")
        return self

    @property
    def frequencies_hz(self) -> list[float]:
        return [channel.frequency_hz for channel in self.channels]

    def steps(self) -> int:
        return len(self.channels) * (1 + 2 * len(POLARIZATIONS))

    def roles(self, bench: Bench) -> list[str]:
        return ["analyzer"] if self.signal == "live" else ["generator", "analyzer"]

    def _drive_dbm(self, bench: Bench, frequency_hz: float) -> float:
        feed: Feed = bench.need("feed", "to set the tone's level")
        assert self.input_level is not None
        return self.input_level.dbm(feed.impedance_ohm) + float(feed.loss.at(frequency_hz))

    def check(self, bench: Bench, instruments: Roles) -> None:
        check_channels(self.channels, *instruments.values())
        with blaming("rbw"):
            instruments.analyzer.check_rbw(self.rbw_hz)
        bench.check_coverage(self.frequencies_hz, "receive", *(["feed"] if self.signal == "cw" else []))
        if self.signal == "cw" and self.input_level and bench.feed:
            self.dut.check_input(self.input_level, bench.feed.impedance_ohm)
            with blaming("input_level", "it "):
                for frequency_hz in self.frequencies_hz:
                    instruments.generator.check_level(self._drive_dbm(bench, frequency_hz))

    def measure(self, run: Run) -> None:
        run.attempt(functools.partial(run.instruments.analyzer.configure, self.rbw_hz, self.vbw_hz))
        terminate = Request("Terminate the receiver's input in place of the antenna", {"connection": "terminated"})
        floor = self._read_channels(run, "receiver", {}, terminate)
        run.tell(self._sensitivity(run.bench, pd.DataFrame(floor))[1])
        for polarization in POLARIZATIONS:
            for kind, is_on in (("ambient", False), ("field", True)):
                hold = f"Hold the antenna {self.distance_m:g} m from {self.dut.name}, polarization {polarization}"
                facts: Record = {"connection": "antenna", "polarization": polarization, "distance_m": self.distance_m}
                if self.signal == "live":
                    hold, facts = (
                        f"{hold}, with the system switched {'on' if is_on else 'off'}",
                        facts | {"live": is_on},
                    )
                self._read_channels(run, kind, {"polarization": polarization}, Request(hold, facts))

    def _read_channels(self, run: Run, kind: str, place: Record, request: Request) -> list[Record]:
        readings = []
        for frequency_hz in self.frequencies_hz:
            point = place | {"frequency_hz": frequency_hz}
            readings.append(
                point
                | run.record(kind, point, functools.partial(self._read, run, kind, frequency_hz), arrangement=request)
            )
            run.advance()
        return readings

    def _read(self, run: Run, kind: str, frequency_hz: float) -> Record:
        analyzer = run.instruments.analyzer
        if self.signal == "live":
            reading = analyzer.read_density(frequency_hz, round(_FLAT_PART * self.channel_bandwidth_hz))
        elif kind == "field":
            run.instruments.generator.emit(frequency_hz, self._drive_dbm(run.bench, frequency_hz))
            reading = analyzer.read_tone(frequency_hz)
            run.verify()
        else:
            run.instruments.generator.off()
            reading = analyzer.read_noise(frequency_hz)
        return vars(reading) | {"rbw_hz": analyzer.snapshot()["rbw_hz"]}

    def _fields_dbuv_m(self, bench: Bench, table: pd.DataFrame) -> "pd.Series[float]":
        """At 3 m, of the whole channel."""
        level_dbm = table.level_dbm.astype(float)
        if self.signal == "live" and len(table):
            level_dbm += 10 * math.log10(self.channel_bandwidth_hz / (NOISE_BANDWIDTH_PER_RBW * table.rbw_hz.iloc[0]))
        fields = received_field_dbuv_m(
            level_dbm, table.frequency_hz, bench.need("receive", ""), table.get("polarization", "H")
        )
        return pd.Series(fields + distance_gain_db(self.distance_m), table.index, float)

    def _sensitivity(self, bench: Bench, floor: pd.DataFrame) -> tuple[bool, str]:
        limits = limit_dbuv_m(self.limit, floor.frequency_hz, self.channel_bandwidth_hz)
        spare_db = (limits - self._fields_dbuv_m(bench, floor)).min() - _SENSITIVITY_UNDER_LIMIT_DB
        if math.isnan(spare_db):
            return True, "The receiver's sensitivity was not judged: it has no reading in the limit's range."
        if spare_db >= 0:
            return True, f"The receiver is sensitive enough, with {spare_db:.1f} dB to spare."
        return False, f"The receiver is {-spare_db:.1f} dB short of sensitive enough. Use a preamplifier, CW, or 1 m."

    def analyze(self, bench: Bench, run: RunReader) -> LeakageOutcome:
        bench.check_coverage(self.frequencies_hz, "receive")
        floor = readings_table(run, "receiver")
        table, ambient = (
            readings_table(run, kind, "polarization").drop(columns="narrow_level_dbm") for kind in ("field", "ambient")
        )
        ambient["field_dbuv_m"], total = self._fields_dbuv_m(bench, ambient), self._fields_dbuv_m(bench, table)
        keys = ["frequency_hz", "polarization"]
        table["noise_dbuv_m"] = table[keys].merge(ambient, "left", on=keys).field_dbuv_m
        table["upper_bound"] = total < table.noise_dbuv_m + CLEAR_OF_NOISE_DB
        table["field_dbuv_m"] = np.where(table.upper_bound, total, without_db(total, table.noise_dbuv_m))
        table.insert(0, "channel", table.frequency_hz.map({c.frequency_hz: c.name for c in self.channels}))
        own = ambient.frequency_hz.map(dict(zip(floor.frequency_hz, self._fields_dbuv_m(bench, floor), strict=True)))
        busy_hz = sorted(set(ambient.frequency_hz[ambient.field_dbuv_m > own + CLEAR_OF_NOISE_DB]))
        is_sensitive, words = self._sensitivity(bench, floor)
        doubts = incompleteness(len(table), len(POLARIZATIONS) * len(self.channels))
        outcome = judge_scan(
            table,
            ambient,
            self.limit,
            self.channel_bandwidth_hz,
            doubts=doubts,
            noise_under_limit_db=_SENSITIVITY_UNDER_LIMIT_DB,
        )
        busy = [f"Other services are on the air at {', '.join(map(format_frequency, busy_hz))}."] * bool(busy_hz)
        values = {"sensitive_enough": is_sensitive, "ambient_hz": busy_hz}
        return replace(outcome, lines=[words], warnings=[*outcome.warnings, *busy], values=values)
