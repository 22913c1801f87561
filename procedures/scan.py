"""The scan engine: a tone fed to a device, and its leakage read over a grid of positions."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rfbench.analysis.leakage import CLEAR_OF_NOISE_DB
from rfbench.core.operator import Request
from rfbench.core.runfile import Record
from rfbench.instruments.roles import LevelReading, Polarization
from rfbench.procedures.peaks import PeakSearch
from rfbench.procedures.runner import Run

POLARIZATIONS: tuple[Polarization, ...] = ("H", "V")
_MOTORISED = ("polarization", "angle_deg", "height_m")
Severity = Callable[[Record], float | None]
"""Ranks a reading, in dB; None for one without a usable level."""


@dataclass(frozen=True)
class Placement:
    """What the operator sets up, and the coordinates that tell its readings from the others."""

    request: Request
    coordinates: Record
    drive_offset_db: float = 0.0


def serpentine(*axes: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """Every combination, such that each step changes one coordinate by one place: nothing rewinds."""
    if not axes:
        yield ()
        return
    for turn, outer in enumerate(serpentine(*axes[:-1])):
        for value in reversed(axes[-1]) if turn % 2 else axes[-1]:
            yield (*outer, value)


def known(values: Mapping[str, Any]) -> Record:
    return {name: value for name, value in values.items() if value is not None}


@dataclass
class Scan:
    run: Run
    drive_dbm: Mapping[float, float]
    """The generator's level at each frequency."""
    rbw_hz: float
    vbw_hz: float
    height_m: float | None = None
    polarizations: Sequence[Polarization | None] = POLARIZATIONS
    """`[None]` leaves the antenna as it stands."""
    narrow_rbw_hz: float | None = None
    _last_point: Record = field(default_factory=dict)
    _floors_dbm: dict[tuple[str | None, float], float | None] = field(default_factory=dict)

    def set_up(self) -> None:
        """Also tries each setting with RF off: only the unit itself knows its options' limits."""
        instruments = self.run.instruments
        self.run.attempt(functools.partial(instruments.analyzer.configure, self.rbw_hz, self.vbw_hz))
        for frequency_hz, level_dbm in self.drive_dbm.items():
            self.run.attempt(functools.partial(instruments.generator.tune, frequency_hz, level_dbm))

    def record_noise_floor(self, arrangement: Request | None = None) -> None:
        for polarization, frequency_hz in serpentine(self.polarizations, list(self.drive_dbm)):
            point = known({"polarization": polarization, "frequency_hz": frequency_hz})
            floor = self.visit("noise", point, arrangement)
            self._floors_dbm[polarization, frequency_hz] = floor.get("level_dbm")

    def record_grid(self, placements: Sequence[Placement], **grid: Sequence[float]) -> None:
        """Slowest first: the operator, the polarization, the grid's axes, and then frequency."""
        axes = {"polarization": self.polarizations, **grid, "frequency_hz": list(self.drive_dbm)}
        for placement, *values in serpentine(placements, *axes.values()):
            point = placement.coordinates | known(dict(zip(axes, values, strict=True)))
            self.visit("field", point, placement.request, placement.drive_offset_db)

    def search_peaks(
        self, placements: Sequence[Placement], angles_deg: Sequence[float], fine_deg: float, severity: Severity
    ) -> None:
        """The grid, and between its angles the tops of the lobes that could be the worst."""

        def measure(kind: str, placement: Placement, polarization: str, angle_deg: float, hz: float) -> float | None:
            point = placement.coordinates | {"polarization": polarization, "angle_deg": angle_deg, "frequency_hz": hz}
            take = self.visit if kind == "field" else self._take
            return severity(point | take(kind, point, placement.request))

        search = PeakSearch(list(self.drive_dbm), fine_deg)
        for turn, cut in enumerate(serpentine(placements, self.polarizations)):
            coarse, fine = (functools.partial(measure, kind, *cut) for kind in ("field", "peak"))
            search.turn(angles_deg[:: -1 if turn % 2 else 1], coarse, fine)

    def visit(
        self, kind: str, point: Record, arrangement: Request | None = None, drive_offset_db: float = 0.0
    ) -> Record:
        """One of the plan's steps."""
        reading = self._take(kind, point, arrangement, drive_offset_db)
        self.run.advance()
        return reading

    def _take(self, kind: str, point: Record, arrangement: Request | None, drive_offset_db: float = 0.0) -> Record:
        reached: Record = {}

        def approach() -> None:
            if kind != "noise" and any(point.get(axis) != self._last_point.get(axis) for axis in _MOTORISED):
                frequency_hz = point["frequency_hz"]  # the generator settles while the positioners move
                self.run.instruments.generator.start_tuning(
                    frequency_hz, self.drive_dbm[frequency_hz] + drive_offset_db
                )
            self._last_point = point
            reached.update(self._go_to(point))

        def read() -> Record:
            values = self._read_noise(point) if kind == "noise" else self._read_leakage(point, drive_offset_db)
            return known(values | reached)

        return self.run.record(kind, point, read, arrangement=arrangement, approach=approach)

    def _go_to(self, point: Record) -> Record:
        instruments, reached = self.run.instruments, {}
        if (height_m := point.get("height_m", self.height_m)) is not None:
            reached["actual_height_m"] = instruments.mast.raise_to(height_m)
        if "polarization" in point:
            instruments.mast.polarize(point["polarization"])
        if "angle_deg" in point:
            reached["actual_angle_deg"] = instruments.turntable.turn_to(point["angle_deg"])
        return reached

    def _read_noise(self, point: Record) -> Record:
        self.run.instruments.generator.off()
        floor = dict(vars(self._read(point["frequency_hz"], self.rbw_hz, has_tone=False)))
        if self.narrow_rbw_hz is not None:
            floor["narrow_level_dbm"] = self._read(point["frequency_hz"], self.narrow_rbw_hz, has_tone=False).level_dbm
        return floor

    def _read_leakage(self, point: Record, drive_offset_db: float) -> Record:
        generator, frequency_hz = self.run.instruments.generator, point["frequency_hz"]
        emission = generator.emit(frequency_hz, self.drive_dbm[frequency_hz] + drive_offset_db)
        reading, narrowed = self._read(emission.generator_hz, self.rbw_hz), None
        floor_dbm = self._floors_dbm.get((point.get("polarization"), frequency_hz))
        is_weak = (
            reading.level_dbm is not None
            and floor_dbm is not None
            and reading.level_dbm < floor_dbm + CLEAR_OF_NOISE_DB
        )
        if self.narrow_rbw_hz is not None and is_weak:
            reading, narrowed = self._read(emission.generator_hz, self.narrow_rbw_hz), True
        generator.verify()  # reset meanwhile, it would pass for a quiet device
        return vars(reading) | vars(emission) | {"narrowed": narrowed}

    def _read(self, frequency_hz: float, rbw_hz: float, *, has_tone: bool = True) -> LevelReading:
        analyzer = self.run.instruments.analyzer
        if self.narrow_rbw_hz is not None:
            analyzer.configure(rbw_hz, self.vbw_hz)
        return analyzer.read_tone(frequency_hz) if has_tone else analyzer.read_noise(frequency_hz)
