"""Simulated signal generators."""

from typing import ClassVar

from rfbench.sims.instrument import SERIAL, Command, ScpiInstrument
from rfbench.sims.state import Source


class SimulatedGenerator(ScpiInstrument):
    frequency_range_hz: ClassVar[tuple[float, float]]
    level_range_dbm: ClassVar[tuple[float, float]]

    @property
    def source(self) -> Source:
        return self.world.sources[self.role]

    def reset(self) -> None:
        self.output, self.modulation = False, True
        self.frequency_hz, self.level_dbm = 1e9, self.level_range_dbm[0]

    @property
    def frequency_hz(self) -> float:
        return self.source.frequency_hz.commanded

    @frequency_hz.setter
    def frequency_hz(self, value: float) -> None:
        self.source.frequency_hz.command(value)
        self.busy_until_s = self.source.frequency_hz.settled_at_s

    @property
    def level_dbm(self) -> float:
        return self.source.level_dbm

    @level_dbm.setter
    def level_dbm(self, value: float) -> None:
        self.source.level_dbm = value

    @property
    def output(self) -> bool:
        return self.source.on

    @output.setter
    def output(self, value: bool) -> None:
        self.source.on = value

    def commands(self) -> dict[str, Command]:
        level = self.number("level_dbm", *self.level_range_dbm, "DBM", lambda dbm: round(dbm, 2))
        return {
            "[SOURce]:FREQuency[:CW|FIXed]": self.number("frequency_hz", *self.frequency_range_hz, "HZ"),
            "[SOURce]:POWer[:LEVel][:IMMediate][:AMPLitude]": level,
            "OUTPut[:STATe]": self.switch("output"),
        }


class E8257d(SimulatedGenerator):
    identity = f"Agilent Technologies, E8257D, {SERIAL}, C.06.10"
    no_error = '+0,"No error"'
    clips = True
    frequency_range_hz = (100e3, 20e9)
    level_range_dbm = (-135.0, 20.0)

    def format(self, value: float) -> str:
        return f"{value:+.13E}"

    def commands(self) -> dict[str, Command]:
        return super().commands() | {"OUTPut:MODulation[:STATe]": self.switch("modulation")}
