"""What was said on the wire, as a file of its own: one JSON object a line."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rfbench.core.errors import InputError
from rfbench.core.outputs import write_output
from rfbench.core.runfile import is_run, read_run
from rfbench.core.text import decode, read_bytes


class Exchange(NamedTuple):
    time_s: float
    role: str
    sent: str
    received: bytes | None


def write_transcript(path: Path, exchanges: Iterable[Exchange]) -> None:
    """Each byte received is one character, as in Latin-1."""
    entries = (e._asdict() | {"received": e.received and e.received.decode("latin-1")} for e in exchanges)
    write_output(path, "".join(f"{json.dumps(entry)}\n" for entry in entries).encode())


def read_transcript(path: Path) -> list[Exchange]:
    """From such a file, or from a run."""
    if is_run(path):
        with read_run(path) as run:
            return [Exchange(*row) for row in run.transcript()]
    exchanges = []
    for number, line in enumerate(decode(read_bytes(path)).split("\n"), 1):
        try:
            if line.strip():
                entry = json.loads(line)
                received = entry["received"].encode("latin-1") if entry["received"] else None
                exchanges.append(Exchange(float(entry["time_s"]), str(entry["role"]), str(entry["sent"]), received))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{path}, line {number}: is not part of a transcript. Give a run, or doctor's file."
            ) from None
    return exchanges
