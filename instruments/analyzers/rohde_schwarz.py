"""Rohde & Schwarz spectrum analyzers."""

from rfbench.instruments.analyzers.scpi import ScpiAnalyzer
from rfbench.instruments.commands import Keyword, Number, Switch
from rfbench.instruments.scpi import COMMON_COMMANDS


class RsFsv(ScpiAnalyzer):
    name = "rs-fsv"
    title = "R&S FSV"
    models = r"Rohde ?& ?Schwarz, ?FSV"
    frequency_range_hz = (10.0, 40e9)
    rbw_range_hz = vbw_range_hz = (1.0, 10e6)
    points_range = (101, 32001)
    commands = {
        **COMMON_COMMANDS,
        "centre_hz": Number("FREQ:CENT", within=1.0),
        "span_hz": Number("FREQ:SPAN", within=1.0),
        "rbw_hz": Number("BAND:RES", factor=2),
        "vbw_hz": Number("BAND:VID", factor=2),
        "sweep_time_s": Number("SWE:TIME", factor=2),
        "points": Number("SWE:POIN", factor=2),
        "detector": Keyword("DET"),
        "reference_level_dbm": Number("DISP:TRAC:Y:RLEV", within=0.1),
        "attenuation_db": Number("INP:ATT", within=5),
        "continuous": Switch("INIT:CONT"),
        "unit": Keyword("UNIT:POW"),
        "format": Keyword("FORM"),
        "sweep": "INIT",
        "overload": "STAT:QUES:POW:COND?",
        "trace": "TRAC? TRACE1",
    }
    known_state = {"continuous": False, "unit": "DBM", "format": "REAL,32"}
    power_average = {"detector": "RMS"}  # AVER is the mean voltage on this family
    overload_bits = {"overload": 0b1101}  # bit 1 is underload
    trace_dtype = "<f4"  # fixed: these analyzers have no byte-order command
