"""An outcome as a chapter: its results, then everything needed to trace them."""

from collections.abc import Callable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from rfbench.analysis.captures import CaptureOutcome
from rfbench.analysis.leakage import LeakageOutcome
from rfbench.analysis.origin import Origin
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
    LeakageOutcome: leakage_sections,
    ProtectionOutcome: protection_sections,
    CaptureOutcome: capture_sections,
    WaterfallOutcome: waterfall_sections,
}
_UNITS = {"s": "s", "m": "m", "cm": "cm", "deg": "deg", "db": "dB", "dbm": "dBm", "ohm": "Ω", "ppm": "ppm"}
_MOST_LISTED = 8
_MOST_EVENTS = 200


def describe(outcome: Outcome, origin: Origin, errors: Mapping[str, str]) -> Chapter:
    run, bench = origin.run, origin.bench
    results = [*_RESULT_SECTIONS.get(type(outcome), lambda _: [])(outcome), *findings_sections(outcome)]
    settings = (
        [row for row in _settings(origin.settings) if row[0] not in ("scene", "bands")] if origin.settings else []
    )
    if origin.settings and not run:  # of the options, only those that were given apply
        settings = [row for row in settings if row[0] in map(_label, origin.settings.model_fields_set)]
    slips = [[Path(slip.file).name, str(slip.line), slip.message] for slip in outcome.slips]
    tables = {
        "Findings of the audit": Table(["File", "Line", "Finding"], slips),
        "Files that could not be used": Table(["Reason"], [[message] for message in errors.values()]),
        "Instruments": _instruments(run) if run else Table([], []),
        "Settings": Table([], settings),
        "Corrections": Table([], _corrections(bench) if bench else []),
        "Events": _events(run) if run else Table([], []),
    }
    sections = [*results, *(Section(title, [table]) for title, table in tables.items() if table.rows)]
    cautions = [*outcome.doubts, *outcome.warnings, *(_troubles(run) if run else [])]
    if slips:
        cautions.append(f"Findings of the audit: {len(slips)}. They are listed below the results.")
    facts = _facts(outcome, origin)
    return Chapter(
        origin.title, origin.subject, outcome.verdict, origin.simulated, outcome.headlines(), cautions, facts, sections
    )


def _facts(outcome: Outcome, origin: Origin) -> list[tuple[str, str]]:
    files = _in_words("", [file.name for file in origin.files])
    if not (run := origin.run):
        return [("Files", files), ("Software", f"rfbench {metadata.version('rfbench')}")]
    return [
        ("Started", run.started.replace("T", " ")),
        ("Bench", origin.bench.name if origin.bench else ""),
        ("Points", f"{outcome.points:,} in {format_duration(run.bench_time_s)} of bench time"),
        ("Run file", files),
        ("Software", f"rfbench {run.versions['rfbench']}"),
    ]


def _troubles(run: RunInfo) -> Iterator[str]:
    if faults := sum(event.kind == "fault" for event in run.events):
        yield f"Instrument faults during the run: {faults}. No reading was kept from a faulty attempt; see Events."
    endings = [event for event in run.events if event.kind in ("safe", "unsafe")]
    if endings and endings[-1].kind == "unsafe":
        yield f"The safe state was not confirmed when the run ended: {endings[-1].message}"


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
    sections = [
        (name, value)
        for name, value in bench
        if isinstance(value, Model) and name not in ("instruments", "uncertainty")
    ]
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
    if isinstance(value, Curve) and value.vertical:
        return f"H: {_curve_in_words(value)}. V: {_curve_in_words(value.vertical)}"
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
