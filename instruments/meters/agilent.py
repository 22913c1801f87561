"""Agilent power meters."""

from rfbench.instruments.commands import Keyword, Number, Switch
from rfbench.instruments.replies import parse_result
from rfbench.instruments.roles import LevelReading, PowerMeter
from rfbench.instruments.scpi import COMMON_COMMANDS, RefusedError, Scpi

_SLOWEST_READING_S = 60.0  # with 1024 averages, at the bottom of the sensor's range
_DATA_QUESTIONABLE = -231


class AgilentE4419b(Scpi, PowerMeter):
    name = "agilent-e4419b"
    title = "Agilent E4419B, E4418B"
    evidence = "one source"
    caveat = "Channel A. Zero and calibrate the sensor beforehand."
    models = r"E441[89]|EPM-44"
    commands = {
        **COMMON_COMMANDS,
        "configure": "CONF1:POW:AC DEF,2,(@1)",
        "continuous": Switch("INIT:CONT"),
        "unit": Keyword("UNIT1:POW"),
        "frequency_hz": Number("SENS1:FREQ", within=1e3),
        "read": "READ1?",
    }
    start_up = ("configure",)
    known_state = {"continuous": False, "unit": "DBM"}
    samples = {"frequency_hz": 50e6}

    def read_tone(self, frequency_hz: float) -> LevelReading:
        self.set(frequency_hz=frequency_hz)  # picks the sensor's calibration factor
        try:
            (reply,) = self.transact({}, self.spelling("read"), verify=("frequency_hz",), extra_s=_SLOWEST_READING_S)
        except RefusedError as error:
            if error.code != _DATA_QUESTIONABLE:
                raise
            return LevelReading(None, "overload", raw=str(error))
        level_dbm = self.parsed(self.spelling("read"), reply, lambda text: parse_result(text, -120, 50))
        return LevelReading(level_dbm) if level_dbm is not None else LevelReading(None, "invalid", raw=reply)
