"""The bench doctor."""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from rfbench.api.inputs import Source, load_bench, new_loader
from rfbench.api.staging import staging
from rfbench.core.transcripts import Exchange, write_transcript
from rfbench.instruments.base import Surroundings
from rfbench.instruments.catalogue import build_instruments
from rfbench.procedures.doctor import Finding, examine
from rfbench.sims.scene import Scene


@dataclass(frozen=True)
class Diagnosis:
    _findings: list[Finding]
    _simulated: bool

    @property
    def is_healthy(self) -> bool:
        return all(finding.result != "failed" for finding in self._findings)

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"healthy": self.is_healthy, "simulated": self._simulated, "commands": [*map(asdict, self._findings)]}

    def __str__(self) -> str:
        rows = [f"{f.role:<12} {f.command:<22} {f.result:<10} {f.detail}".rstrip() for f in self._findings]
        counts = Counter(finding.result for finding in self._findings)
        total = ", ".join(f"{counts[result]} {result}" for result in ("ok", "failed", "not tried"))
        return "\n".join([*rows, f"{total}{' (SIMULATED)' if self._simulated else ''}"])


def doctor(
    bench: Source, *, out: Source | None = None, simulated: bool = False, replay: Source | None = None
) -> Diagnosis:
    """Connect to each instrument and try its harmless commands, which resets it. `out` gets the transcript."""
    loaded, document = load_bench(bench, new_loader(tables=False))
    exchanges: list[Exchange] = []
    with document.locating(), staging(loaded, None, Scene() if simulated else None, replay) as stage:
        started_s = stage.clock.now()

        def log(role: str, sent: str, received: bytes | None) -> None:
            exchanges.append(Exchange(stage.clock.now() - started_s, role, sent, received))

        surroundings = Surroundings(stage.clock, stage.operator, stage.bench.visa_library, log)
        try:
            findings = [
                found for driver in build_instruments(stage.bench, surroundings).values() for found in examine(driver)
            ]
        finally:
            if out is not None:
                write_transcript(Path(out), exchanges)
    return Diagnosis(findings, stage.bench.simulator is not None)
