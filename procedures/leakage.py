"""Leakage scans of satellite-TV equipment."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from rfbench.analysis.fields import distance_gain_db, received_field_dbuv_m
from rfbench.analysis.leakage import LeakageOutcome, judge_scan
from rfbench.analysis.outcome import incompleteness
from rfbench.core.bench import Bench, Feed
from rfbench.core.channels import SATELLITE_CHANNEL_HZ, Channels, shipped_channel_plan
from rfbench.core.curves import Floats, LevelCurve
from rfbench.core.errors import KeyedError
from rfbench.core.fields import Angle, AnyLevel, Frequency, Length, Model, Positive, written
from rfbench.core.limits import EmissionLimitField
from rfbench.core.operator import Request
from rfbench.core.quantities import FREQUENCY, Level, format_frequency
from rfbench.core.runfile import RunReader
from rfbench.procedures.procedure import Procedure, Roles, blaming
from rfbench.procedures.runner import Run
from rfbench.procedures.scan import POLARIZATIONS, Placement, Scan

FACES = ("front", "back", "left", "right", "top", "bottom")
_NUMBERS = ("frequency_hz", "level_dbm", "attenuation_db", "generator_dbm")


class Dut(Model):
    name: str
    max_input: AnyLevel | None = None


class LeakageScan(Procedure):
    dut: Dut
    channels: Channels
    input_level: AnyLevel
    distance_m: Length
    rbw_hz: Frequency
    vbw_hz: Frequency
    limit: EmissionLimitField | None = None
    service_level: LevelCurve | None = None
    antenna_height_m: Length = written("1.5 m")
    channel_bandwidth_hz: Frequency = written(FREQUENCY.write(SATELLITE_CHANNEL_HZ))
    bands: dict[str, Channels] = Field(default_factory=lambda: shipped_channel_plan("satellite-if").bands)  # type: ignore[arg-type]

    @abstractmethod
    def placements(self) -> list[Placement]: ...

    def grid(self) -> dict[str, list[float]]:
        """The axes that the positioners step through, beside polarization."""
        return {}

    def placement(self, instruction: str, **coordinates: Any) -> Placement:
        text = f"{instruction}, {self.distance_m:g} m from the antenna"
        return Placement(Request(text, {**coordinates, "distance_m": self.distance_m}, hands_on=True), coordinates)

    @property
    def subject(self) -> str:
        return self.dut.name

    @property
    def frequencies_hz(self) -> list[float]:
        return [channel.frequency_hz for channel in self.channels]

    @property
    def points(self) -> int:
        sizes = map(len, [self.placements(), POLARIZATIONS, self.channels, *self.grid().values()])
        return math.prod(sizes)

    def steps(self) -> int:
        return len(POLARIZATIONS) * len(self.channels) + self.points

    def roles(self, bench: Bench) -> list[str]:
        return ["generator", "analyzer", "mast", *(["turntable"] if "angle_deg" in self.grid() else [])]

    def drive_dbm(self, feed: Feed) -> dict[float, float]:
        levels_dbm = self.input_level.dbm(feed.impedance_ohm) + feed.loss.at(self.frequencies_hz)
        return dict(zip(self.frequencies_hz, levels_dbm.tolist(), strict=True))

    def check(self, bench: Bench, instruments: Roles) -> None:
        analyzer, generator = instruments.analyzer, instruments.generator
        with blaming("channels"):
            for channel in sorted(self.channels, key=lambda channel: -channel.frequency_hz):
                generator.check_frequency(channel.frequency_hz, channel)
                analyzer.check_frequency(channel.frequency_hz, channel)
        with blaming("rbw"):
            analyzer.check_rbw(self.rbw_hz)
        with blaming("antenna_height"):
            instruments.mast.check_height(self.antenna_height_m)
        with blaming("angle_step"):
            for angle_deg in self.grid().get("angle_deg", []):
                instruments.turntable.within_travel(angle_deg)
        bench.check_coverage(self.frequencies_hz, "receive", "feed")
        if self.service_level is not None:
            with blaming("service_level"):
                self.service_level.at(self.frequencies_hz)
        feed: Feed = bench.need("feed", "to set the device's input")
        most = self.dut.max_input
        if most is not None and self.input_level.dbm(feed.impedance_ohm) > most.dbm(feed.impedance_ohm) + 1e-9:
            raise KeyedError("input_level", f"{self.input_level} is above the device's max_input of {most}. Lower it.")
        for frequency_hz, level_dbm in self.drive_dbm(feed).items():
            with blaming("input_level", f"{self.input_level} at {format_frequency(frequency_hz)} "):
                generator.check_level(level_dbm)

    def measure(self, run: Run) -> None:
        scan = Scan(run, self.drive_dbm(run.bench.need("feed", "to set the device's input")), self.antenna_height_m)
        scan.set_up(self.rbw_hz, self.vbw_hz)
        scan.record_noise_floor()
        scan.record_grid(self.placements(), **self.grid())

    def analyze(self, bench: Bench, run: RunReader) -> LeakageOutcome:
        bench.check_coverage(self.frequencies_hz, "receive", "feed")
        table, noise = (self._fields(bench, run, kind) for kind in ("field", "noise"))
        keys = ["frequency_hz", "polarization"]
        floor = table[keys].merge(noise, "left", on=keys)
        # Attenuation added against an overload raises the floor by at most as much.
        extra_db = (table.attenuation_db - floor.attenuation_db).clip(lower=0).fillna(0)
        table["noise_dbuv_m"] = table.rescale_db + floor.field_dbuv_m - floor.rescale_db + extra_db
        return judge_scan(
            table,
            noise,
            self.limit,
            self.channel_bandwidth_hz,
            doubts=incompleteness(len(table), self.points),
            bands={name: [channel.frequency_hz for channel in band] for name, band in self.bands.items()},
        )

    def _fields(self, bench: Bench, run: RunReader, kind: str) -> pd.DataFrame:
        """Raw readings, with the field at 3 m that each stands for."""
        assert bench.receive is not None and bench.feed is not None
        table = pd.DataFrame(run.readings(kind))
        columns = ["frequency_hz", "polarization", "status", *_NUMBERS]
        table = table.reindex(columns=list(dict.fromkeys([*columns, *table]))).astype(dict.fromkeys(_NUMBERS, float))
        table["polarization"] = table.polarization.astype(str)
        table.insert(0, "channel", table.frequency_hz.map({c.frequency_hz: c.name for c in self.channels}))
        table["rescale_db"] = self._rescale_db(table, bench.feed)
        table["field_dbuv_m"] = (
            received_field_dbuv_m(table.level_dbm, table.frequency_hz, bench.receive, table.polarization)
            + distance_gain_db(self.distance_m)
            + table.rescale_db
        )
        return table

    def _rescale_db(self, table: pd.DataFrame, feed: Feed) -> Floats:
        """From the level that the device really got to the one that it sees in service."""
        if self.service_level is None:
            return np.zeros(len(table))
        to_dbm = 0.0 if self.service_level.unit == "dBm" else Level(0.0, "dBuV").dbm(feed.impedance_ohm)
        fed_dbm = (table.generator_dbm - feed.loss.at(table.frequency_hz)).fillna(
            self.input_level.dbm(feed.impedance_ohm)
        )
        return np.asarray(self.service_level.at(table.frequency_hz) + to_dbm - fed_dbm)


class ThreeAxisScan(LeakageScan):
    name = "leakage-3axis"
    title = "3-axis leakage scan"

    angle_step_deg: Annotated[Angle, Positive] = written("15 deg")

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        if not 0.1 <= self.angle_step_deg <= 360:
            raise KeyedError("angle_step", "must be from 0.1 deg to 360 deg.")
        return self

    def placements(self) -> list[Placement]:
        return [self.placement(f"Mount {self.dut.name} with its {axis} axis vertical", axis=axis) for axis in "XYZ"]

    def grid(self) -> dict[str, list[float]]:
        count = math.ceil(360 / self.angle_step_deg - 1e-9)
        return {"angle_deg": [round(step * self.angle_step_deg, 6) for step in range(count)]}


class SixFaceScan(LeakageScan):
    name = "leakage-6face"
    title = "6-face leakage scan"

    def placements(self) -> list[Placement]:
        return [self.placement(f"Place {self.dut.name} with its {face} face forward", face=face) for face in FACES]
