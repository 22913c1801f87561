"""Agilent and Keysight generators. Given too high a level, they clip to their maximum output."""

from rfbench.instruments.commands import Number, Switch
from rfbench.instruments.generators.scpi import ScpiGenerator
from rfbench.instruments.scpi import COMMON_COMMANDS


class AgilentE8257d(ScpiGenerator):
    name = "agilent-e8257d"
    title = "Agilent E8257D (PSG)"
    models = r"E8257D"
    # The outer limits over all options; the unit's own are tried with RF off before a run.
    frequency_range_hz = (100e3, 70e9)
    level_range_dbm = (-135.0, 25.0)
    default_settle_s = 0.025
    commands = {
        **COMMON_COMMANDS,
        "frequency_hz": Number("FREQ", within=1e3),
        "level_dbm": Number("POW {value} dBm", within=0.05),
        "output": Switch("OUTP"),
        "modulation": Switch("OUTP:MOD"),
    }
    known_state = {"modulation": False}
