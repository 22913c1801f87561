"""Agilent and Keysight spectrum analyzers. Their average detector does whatever AVER:TYPE says."""

from typing import ClassVar

from rfbench.instruments.analyzers.scpi import SWEEP_COMMANDS, ScpiAnalyzer
from rfbench.instruments.commands import Keyword, Number


class AgilentPsa(ScpiAnalyzer):
    name = "agilent-psa"
    title = "Agilent PSA (E4440A, E4448A)"
    evidence = "one source"
    models = r"E444\dA"
    frequency_range_hz = (3.0, 50e9)
    rbw_range_hz = vbw_range_hz = (1.0, 8e6)
    points_range = (101, 8192)
    commands = {
        **SWEEP_COMMANDS,
        "mode": "INST:SEL SA",
        "detector": Keyword("DET"),
        "average_type": Keyword("AVER:TYPE"),
        "reference_level_dbm": Number("DISP:WIND:TRAC:Y:RLEV", within=0.1),
        "attenuation_db": Number("POW:RF:ATT", within=5),
        "format": Keyword("FORM"),
        "byte_order": Keyword("FORM:BORD"),
        "sweep": "INIT:IMM",
        "overload": "STAT:QUES:POW:COND?",
        "adc_overload": "STAT:QUES:INT:COND?",
        "trace": "TRAC:DATA? TRACE1",
    }
    start_up: ClassVar[tuple[str, ...]] = ("mode",)
    # The byte order outlives a reset.
    known_state = {"continuous": False, "unit": "DBM", "format": "REAL,32", "byte_order": "NORM"}
    power_average = {"average_type": "RMS", "detector": "AVER"}
    overload_bits = {"overload": 1 << 6, "adc_overload": 1 << 4}
    trace_dtype = ">f4"


class KeysightX(AgilentPsa):
    name = "keysight-x"
    title = "Keysight X-series (EXA, MXA, PXA)"
    models = r"N90\d\d[AB]"
    points_range = (101, 20001)
    commands = {
        **AgilentPsa.commands,
        "measurement": "CONF:SAN",
        "detector": Keyword("DET:TRAC1"),
        "attenuation_db": Number("POW:ATT", within=5),
    }
    start_up = ("mode", "measurement")
