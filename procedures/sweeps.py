"""Swept spectra as readings."""

import numpy as np

from rfbench.analysis.leakage import CLEAR_OF_NOISE_DB
from rfbench.analysis.trace import Trace
from rfbench.core.runfile import Record
from rfbench.instruments.roles import Analyzer


def _read(analyzer: Analyzer, low_hz: float, high_hz: float, rbw_hz: float, spacing: float, samples: int) -> Record:
    analyzer.configure(rbw_hz, 3 * rbw_hz)
    rbw_hz = analyzer.snapshot()["rbw_hz"]
    step_hz, levels_dbm, status = analyzer.read_spectrum(low_hz, high_hz, spacing * rbw_hz, samples)
    levels = [] if status == "invalid" else levels_dbm.round(2).tolist()
    return {"start_hz": low_hz, "step_hz": step_hz, "rbw_hz": rbw_hz, "levels_dbm": levels, "status": status}


def read_tones(analyzer: Analyzer, low_hz: float, high_hz: float, rbw_hz: float) -> Record:
    """Finely enough that a tone between two points loses under 0.25 dB."""
    return _read(analyzer, low_hz, high_hz, rbw_hz, 0.25, 30)


def read_noise_like(analyzer: Analyzer, low_hz: float, high_hz: float, rbw_hz: float) -> Record:
    """Slowly enough that a point scatters by 0.3 dB."""
    return _read(analyzer, low_hz, high_hz, rbw_hz, 0.5, 200)


def as_trace(reading: Record | None) -> Trace | None:
    """None unless the sweep was made and is sound."""
    if reading is None or reading["status"] != "ok":
        return None
    levels_dbm = np.array(reading["levels_dbm"], dtype=np.float64)
    frequencies_hz = reading["start_hz"] + reading["step_hz"] * np.arange(len(levels_dbm))
    return Trace("The sweep", "", frequencies_hz, levels_dbm, "dBm", reading["rbw_hz"], "RMS")


def highest(reading: Record | None) -> tuple[float, float | None, bool]:
    """Where the sweep peaks, how high, and whether that stands clear of its floor."""
    if (trace := as_trace(reading)) is None:
        return 0.0, None, False
    top = int(trace.levels.argmax())
    return (
        trace.frequencies_hz[top],
        trace.levels[top],
        bool(trace.levels[top] > np.median(trace.levels) + CLEAR_OF_NOISE_DB),
    )
