"""Simulated power meters."""

import math

from rfbench.sims import syntax
from rfbench.sims.instrument import SERIAL, Command, ScpiInstrument, reading
from rfbench.sims.state import linear
from rfbench.sims.syntax import CommandError

_SENSOR_RANGE_DBM = (-65.0, 20.0)
_SENSOR_SLOPE_DB_PER_HZ = -0.1e-9
_READING_S = 0.1


class E4419b(ScpiInstrument):
    identity = f"HEWLETT-PACKARD,E4419B,{SERIAL},A2.09.01"
    no_error = '+0,"No error"'

    def reset(self) -> None:
        self.frequency_hz, self.unit, self.continuous = 50e6, "DBM", False

    def measure(self) -> str:
        """The sensor's response falls with frequency, and the meter corrects for the frequency that it is told."""
        self.clock.sleep(_READING_S)
        true_hz = self.world.sources["generator"].frequency_hz.value
        power_mw = self.world.metered_mw() * linear((true_hz - self.frequency_hz) * _SENSOR_SLOPE_DB_PER_HZ)
        power_mw += linear(_SENSOR_RANGE_DBM[0])
        if power_mw > linear(_SENSOR_RANGE_DBM[1]):
            self.report(CommandError(-231, "Data questionable;Input Overload"))
        return f"{10 * math.log10(power_mw) if self.unit == 'DBM' else power_mw / 1000:+.8E}"

    def _read(self) -> str:
        if self.continuous:
            raise CommandError(-213, "Init ignored")
        return self.measure()

    def commands(self) -> dict[str, Command]:
        return {
            "CONFigure[:POWer][:AC]": Command(lambda _: None),
            "INITiate:CONTinuous": self.switch("continuous"),
            "UNIT:POWer": self.choice("unit", "DBM", "W"),
            "[SENSe]:FREQuency": self.number("frequency_hz", 1e3, 1e12, "HZ"),
            "READ": reading(self._read),
            "MEASure": reading(self.measure),
        }


class AnyPacketCounter(ScpiInstrument):
    """Behind a command map."""

    identity = f"Any packet counter,{SERIAL}"

    def reset(self) -> None:
        pass

    def commands(self) -> dict[str, Command]:
        def count(arguments: list[str]) -> str:
            return str(self.world.radio.count_errors(abs(int(syntax.number(syntax.only(arguments))))))

        return {"SIM:PACKETS": Command(query=count)}
