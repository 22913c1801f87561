"""The scan engine: a tone fed to a device, and its leakage read over a grid of positions."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rfbench.core.operator import Request
from rfbench.core.runfile import Record
from rfbench.instruments.roles import Polarization
from rfbench.procedures.runner import Run

POLARIZATIONS: tuple[Polarization, ...] = ("H", "V")


@dataclass(frozen=True)
class Placement:
    """What the operator sets up, and the coordinates that tell its readings from the others."""

    request: Request
    coordinates: Record


def serpentine(*axes: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """Every combination, such that each step changes one coordinate by one place: nothing rewinds."""
    if not axes:
        yield ()
        return
    for turn, outer in enumerate(serpentine(*axes[:-1])):
        for value in reversed(axes[-1]) if turn % 2 else axes[-1]:
            yield (*outer, value)


class Scan:
    def __init__(self, run: Run, drive_dbm: Mapping[float, float], height_m: float) -> None:
        """`drive_dbm` is the generator's level at each frequency."""
        self._run = run
        self._drive_dbm = drive_dbm
        self._height_m = height_m
        self._analyzer = run.instruments.analyzer
        self._generator = run.instruments.generator
        self._mast = run.instruments.mast

    def set_up(self, rbw_hz: float, vbw_hz: float) -> None:
        """Also tries each setting with RF off: only the unit itself knows its options' limits."""
        self._run.attempt(functools.partial(self._analyzer.configure, rbw_hz, vbw_hz))
        for frequency_hz, level_dbm in self._drive_dbm.items():
            self._run.attempt(functools.partial(self._generator.tune, frequency_hz, level_dbm))

    def record_noise_floor(self) -> None:
        for polarization, frequency_hz in serpentine(POLARIZATIONS, list(self._drive_dbm)):
            self._visit("noise", {"polarization": polarization, "frequency_hz": frequency_hz})

    def record_grid(self, placements: Sequence[Placement], **grid: Sequence[float]) -> None:
        """Slowest first: the operator, the polarization, the grid's axes, and then frequency."""
        axes = {"polarization": POLARIZATIONS, **grid, "frequency_hz": list(self._drive_dbm)}
        for placement, *values in serpentine(placements, *axes.values()):
            self._visit("field", placement.coordinates | dict(zip(axes, values, strict=True)), placement.request)

    def _visit(self, kind: str, point: Record, arrangement: Request | None = None) -> None:
        reached: Record = {}

        def approach() -> None:
            reached["actual_height_m"] = self._mast.raise_to(self._height_m)
            self._mast.polarize(point["polarization"])
            if "angle_deg" in point:
                reached["actual_angle_deg"] = self._run.instruments.turntable.turn_to(point["angle_deg"])

        def read() -> Record:
            measure = self._read_noise if kind == "noise" else self._read_leakage
            values = measure(point["frequency_hz"]) | reached
            return {name: value for name, value in values.items() if value is not None}

        self._run.record(kind, point, read, arrangement=arrangement, approach=approach)
        self._run.advance()

    def _read_noise(self, frequency_hz: float) -> Record:
        self._generator.off()
        return vars(self._analyzer.read_noise(frequency_hz))

    def _read_leakage(self, frequency_hz: float) -> Record:
        emission = self._generator.emit(frequency_hz, self._drive_dbm[frequency_hz])
        reading = self._analyzer.read_tone(emission.generator_hz)
        self._generator.verify()  # reset meanwhile, it would pass for a quiet device
        return vars(reading) | vars(emission)
