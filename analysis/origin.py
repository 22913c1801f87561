"""Where an outcome came from, for its summary and its report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rfbench.core.bench import Bench
from rfbench.core.fields import Model
from rfbench.core.runfile import RunInfo


@dataclass(frozen=True)
class Origin:
    title: str
    subject: str = ""
    procedure: str | None = None
    files: Sequence[Path] = ()
    run: RunInfo | None = None
    settings: Model | None = None
    bench: Bench | None = None
    simulated: bool = False
