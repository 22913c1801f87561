"""The sections that trace a result to its instruments, corrections and files."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from rfbench.core.bench import Bench
from rfbench.core.fields import Model
from rfbench.core.quantities import format_duration
from rfbench.core.runfile import RunInfo
from rfbench.reports.document import Table, rows_note
from rfbench.reports.language import Verbatim
from rfbench.reports.settings import in_words, label, settings_rows

NOT_RECORDED = "not recorded"
_MOST_EVENTS = 200
_MOST_CHECKSUMS = 50


def instrument_tables(run: RunInfo) -> list[Table]:
    """From the bench as it was when the run was taken."""
    rows, states = [], []
    for role, instrument in run.instruments.items():
        entry, identity = run.bench["instruments"][role], instrument["identity"] or ""
        fields = [field.strip() for field in identity.split(",")]
        serial = entry.get("serial") or (fields[2].rpartition("/")[2] if len(fields) >= 4 else "")
        due = entry.get("calibration_due")
        has_lapsed = due is not None and due < max(event.at for event in run.events)[:10]
        rows.append(
            [
                label(role),
                Verbatim(f"{identity} ({instrument['driver']})"),
                Verbatim(serial) if serial.strip("0") else NOT_RECORDED,
                entry.get("calibrated", NOT_RECORDED),
                f"{due} (lapsed)" if has_lapsed else due or NOT_RECORDED,
            ]
        )
        if settings := instrument["settings"]:
            states.append(
                (label(role), Verbatim(", ".join(f"{label(k)} {in_words(k, v)}" for k, v in settings.items())))
            )
    headings = ["Role", "Identity (driver)", "Serial number", "Calibrated", "Calibration due"]
    return [Table(headings, rows), Table(["Role", "State at the first reading"], states)]


def corrections_table(bench: Bench) -> Table:
    paths = {name: value for name, value in bench if isinstance(value, Model)}
    rows = (
        settings_rows(path, f"{name}: ") for name, path in paths.items() if name not in ("instruments", "uncertainty")
    )
    return Table([], [row for part in rows for row in part])


def events_table(run: RunInfo) -> Table:
    rows = [[format_duration(event.time_s), event.kind, event.message] for event in run.events]
    if len(rows) <= _MOST_EVENTS:
        return Table(["Bench time", "Kind", "What"], rows)
    routine = [row for row in rows if row[1] == "operator"]
    note = f"{len(routine):,} confirmations by the operator are in the run file."
    return Table(["Bench time", "Kind", "What"], [row for row in rows if row[1] != "operator"], note)


def checksums_table(files: Sequence[Path]) -> Table:
    rows = [(Verbatim(file.name), _checksum(file)) for file in files[:_MOST_CHECKSUMS]]
    return Table(["File", "SHA-256"], rows, rows_note(len(rows), len(files)))


def _checksum(file: Path) -> str:
    if Path(f"{file}-wal").exists():
        return "none yet, as the run is still open"
    try:
        with file.open("rb") as content:
            return Verbatim(hashlib.file_digest(content, "sha256").hexdigest())
    except OSError:
        return "the file can no longer be read"
