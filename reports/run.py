"""A run as a chapter: its results, then everything needed to trace them."""

from collections.abc import Callable, Iterator
from typing import Any

from rfbench.analysis.captures import CaptureOutcome
from rfbench.analysis.findings import Findings
from rfbench.analysis.leakage import LeakageOutcome
from rfbench.analysis.outcome import Outcome
from rfbench.analysis.protection import ProtectionOutcome
from rfbench.analysis.waterfall import WaterfallOutcome
from rfbench.core.bench import Bench
from rfbench.core.curves import Curve
from rfbench.core.fields import Model, file_key
from rfbench.core.quantities import format_duration, format_frequency
from rfbench.core.runfile import RunInfo
from rfbench.reports.document import Chapter, Section, Table
from rfbench.reports.findings import findings_sections
from rfbench.reports.leakage import leakage_sections
from rfbench.reports.receivers import capture_sections, protection_sections, waterfall_sections

_RESULT_SECTIONS: dict[type, Callable[[Any], list[Section]]] = {
    Findings: findings_sections,
    LeakageOutcome: leakage_sections,
    ProtectionOutcome: protection_sections,
    CaptureOutcome: capture_sections,
    WaterfallOutcome: waterfall_sections,
}
_UNITS = {"s": "s", "m": "m", "cm": "cm", "deg": "deg", "db": "dB", "dbm": "dBm", "ohm": "Ω", "ppm": "ppm"}
_MOST_LISTED = 8
_MOST_EVENTS = 200


def describe_run(title: str, subject: str, outcome: Outcome, run: RunInfo, plan: Model, bench: Bench) -> Chapter:
    faults = sum(event.kind == "fault" for event in run.events)
    cautions = [*outcome.doubts, *outcome.warnings]
    if faults:
        cautions.append(
            f"Instrument faults during the run: {faults}. No reading was kept from a faulty attempt; see Events."
        )
    endings = [event for event in run.events if event.kind in ("safe", "unsafe")]
    if endings and endings[-1].kind == "unsafe":
        cautions.append(f"The safe state was not confirmed when the run ended: {endings[-1].message}")
    facts = [
        ("Started", run.started.replace("T", " ")),
        ("Bench", bench.name),
        ("Points", f"{outcome.points:,} in {format_duration(run.bench_time_s)} of bench time"),
        ("Run file", run.path.name),
        ("Software", f"rfbench {run.versions['rfbench']}"),
    ]
    settings = [row for row in _settings(plan) if row[0] not in ("scene", "bands")]
    sections = [
        *_RESULT_SECTIONS[type(outcome)](outcome),
        Section("Instruments", [_instruments(run)]),
        Section("Settings", [Table([], settings)]),
        Section("Corrections", [Table([], _corrections(bench))]),
        Section("Events", [_events(run)]),
    ]
    return Chapter(title, subject, outcome.verdict, run.simulated, outcome.headlines(), cautions, facts, sections)


def _instruments(run: RunInfo) -> Table:
    rows = [
        [
            role,
            instrument["driver"],
            instrument["identity"],
            ", ".join(f"{_label(name)} {_in_words(name, value)}" for name, value in instrument["settings"].items()),
        ]
        for role, instrument in run.instruments.items()
    ]
    return Table(["Role", "Driver", "Identity", "State at the first reading"], rows)


def _corrections(bench: Bench) -> list[tuple[str, str]]:
    sections = [(name, value) for name, value in bench if isinstance(value, Model) and name != "instruments"]
    return [row for name, section in sections for row in _settings(section, f"{name} ")]


def _events(run: RunInfo) -> Table:
    rows = [[format_duration(event.time_s), event.kind, event.message] for event in run.events]
    left_out = len(rows) - _MOST_EVENTS
    if left_out <= 0:
        return Table(["Bench time", "Kind", "What"], rows)
    routine = [row for row in rows if row[1] == "operator"]
    note = f"{len(routine):,} confirmations by the operator are in the run file."
    return Table(["Bench time", "Kind", "What"], [row for row in rows if row[1] != "operator"], note)


def _settings(model: Model, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in model:
        if isinstance(value, Model):
            yield from _settings(value, f"{prefix}{_label(name)} ")
        elif value not in (None, "", [], {}):
            yield prefix + _label(name), _in_words(name, value)


def _label(name: str) -> str:
    return file_key(name).removesuffix("_cm").replace("_", " ")


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, Curve):
        return _curve_in_words(value)
    if isinstance(value, list):
        words = [_in_words(name, item) for item in value]
        return "; ".join(words) if len(words) <= _MOST_LISTED else f"{len(words)}: {words[0]} to {words[-1]}"
    if isinstance(value, Model) and type(value).__str__ is Model.__str__:
        return ", ".join(f"{label} {words}" for label, words in _settings(value))
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        if name.endswith("_hz"):
            return format_frequency(value)
        unit = "dBµV/m" if name.endswith("_dbuv_m") else _UNITS.get(name.rpartition("_")[2], "")
        return f"{value:.6g} {unit}".strip()
    return str(value)


def _curve_in_words(curve: Curve) -> str:
    if not curve.frequencies_hz:
        return f"{curve.values[0]:g} {curve.unit}"
    if len(curve.values) <= 2 * _MOST_LISTED:
        points = zip(curve.frequencies_hz, curve.values, strict=True)
        words = ", ".join(f"{value:.4g} at {format_frequency(frequency_hz)}" for frequency_hz, value in points)
    else:
        words = f"{len(curve.values):,} points from {curve.span}, {min(curve.values):.4g} to {max(curve.values):.4g}"
    return f"{curve.source + ', ' if curve.source else ''}in {curve.unit}: {words}"
