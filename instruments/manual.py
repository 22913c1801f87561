"""Any role, filled by asking the operator."""

from typing import Any

from rfbench.core.errors import InputError
from rfbench.core.operator import Request, confirm, enter
from rfbench.core.quantities import Level, format_frequency, split_quantity
from rfbench.core.text import plain
from rfbench.instruments.base import Instrument
from rfbench.instruments.roles import (
    Analyzer,
    Emission,
    Generator,
    LevelReading,
    Mast,
    Polarization,
    Turntable,
)

_POSSIBLE_DBM = (-200.0, 40.0)


class Manual(Instrument):
    name = "manual"
    title = "Operated by hand"

    def connect(self) -> None:
        self.identity = "operated by hand"
        self._state: dict[str, Any] = {}

    def snapshot(self) -> dict[str, Any]:
        return dict(self._state)

    def arrange(self, text: str, *, hands_on: bool = False, **state: Any) -> None:
        """Ask for a state, unless the instrument is in it already."""
        if not state.items() <= self._state.items():
            for name in state:
                self._state.pop(name, None)
            confirm(self.surroundings.operator, Request(text, {"role": self.role, **state}, hands_on))
            self._state.update(state)
            self.clock.sleep(self.settle_s)


def parse_typed_dbm(text: str) -> float:
    """The prompt names dBm, so a bare number is in dBm."""
    level_dbm = Level.parse(text if split_quantity(text)[1] else f"{text} dBm").dbm(50)
    if not _POSSIBLE_DBM[0] <= level_dbm <= _POSSIBLE_DBM[1]:
        raise InputError(f"{level_dbm:g} dBm is not a possible reading. Check the sign and the decimal point.")
    return level_dbm


class ManualAnalyzer(Manual, Analyzer):
    def configure(self, rbw_hz: float, vbw_hz: float) -> None:
        text = f"RBW {format_frequency(rbw_hz)}, VBW {format_frequency(vbw_hz)}"
        self.arrange(
            f"Set the {self.role} to {text}, a power-average (RMS) detector, and no offset or transducer",
            rbw_hz=rbw_hz,
            vbw_hz=vbw_hz,
        )

    def read_tone(self, frequency_hz: float) -> LevelReading:
        text = f"Level on the {self.role} at {format_frequency(frequency_hz)} in dBm (or 'overload', or '---')"
        facts = {"role": self.role, "read": "level_dbm", "frequency_hz": frequency_hz}
        return enter(self.surroundings.operator, text, facts, self._parse)

    @staticmethod
    def _parse(text: str) -> LevelReading:
        if (word := plain(text).lower()) in ("overload", "---"):
            return LevelReading(None, "overload" if word == "overload" else "invalid", raw=text)
        return LevelReading(parse_typed_dbm(text), raw=text)


class ManualGenerator(Manual, Generator):
    _setting: Emission | None = None

    def prepare(self) -> None:
        self.off()

    def make_safe(self) -> None:
        if self.may_be_on:
            self.off()

    def _tune(self, frequency_hz: float, level_dbm: float) -> Emission:
        """Only noted: the operator is asked once, when RF is wanted."""
        self._setting = Emission(frequency_hz, round(level_dbm - 0.005 + 1e-9, 2))
        return self._setting

    def _switch(self, on: bool) -> None:
        if not on or self._setting is None:
            self.arrange(f"Switch the RF output of the {self.role} off", output=False)
            return
        frequency_hz, level_dbm = self._setting.generator_hz, self._setting.generator_dbm
        self.arrange(
            f"Set the {self.role} to {format_frequency(frequency_hz)}, {level_dbm:g} dBm, unmodulated, RF on",
            frequency_hz=frequency_hz,
            level_dbm=level_dbm,
            output=True,
        )


class ManualTurntable(Manual, Turntable):
    def turn_to(self, angle_deg: float) -> float:
        self.arrange(f"Turn the table to {angle_deg:g}°", hands_on=True, angle_deg=angle_deg)
        return angle_deg


class ManualMast(Manual, Mast):
    def raise_to(self, height_m: float) -> float:
        self.arrange(f"Set the antenna {height_m:g} m high", hands_on=True, height_m=height_m)
        return height_m

    def polarize(self, polarization: Polarization) -> None:
        word = "horizontal" if polarization == "H" else "vertical"
        self.arrange(f"Turn the antenna to {word} polarization", hands_on=True, polarization=polarization)
