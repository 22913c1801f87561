"""Results: analysing a run, and reporting on it."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rfbench.analysis.outcome import Outcome, Verdict, jsonable
from rfbench.api.inputs import Inputs, Source, load_bench, new_loader
from rfbench.core.errors import InputError
from rfbench.core.outputs import write_output
from rfbench.core.quantities import format_duration
from rfbench.core.runfile import RunInfo, read_run
from rfbench.procedures.catalogue import validate_plan


@dataclass(frozen=True)
class Result:
    """The analysis of a run."""

    _outcome: Outcome = field(repr=False)
    _run: RunInfo = field(repr=False)
    _inputs: Inputs = field(repr=False)

    @property
    def path(self) -> Path:
        return self._run.path

    @property
    def verdict(self) -> Verdict:
        return self._outcome.verdict

    @property
    def table(self) -> pd.DataFrame:
        """One row for each reading. A column's name ends in its unit."""
        return self._outcome.table.copy()

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        outcome, run = self._outcome, self._run
        summary = {
            "procedure": self._inputs.plan.name,
            "verdict": outcome.verdict,
            "complete": run.complete,
            "simulated": run.simulated,
            "points": outcome.points,
            "bench_time_s": round(run.bench_time_s, 3),
            "run": str(run.path),
            "doubts": outcome.doubts,
            "warnings": outcome.warnings,
        }
        return dict(jsonable(summary | outcome.figures()))

    def __str__(self) -> str:
        outcome, run, plan = self._outcome, self._run, self._inputs.plan
        verdict = "NOT JUDGED" if self.verdict == "none" else self.verdict.upper()
        what = ", ".join(filter(None, [plan.subject, plan.title]))
        points = f"{outcome.points:,} point{'s' * (outcome.points != 1)}"
        lines = [
            f"{verdict}{' (SIMULATED)' if run.simulated else ''}: {what}",
            *outcome.headlines(),
            *outcome.doubts,
            *(f"Warning: {warning}" for warning in outcome.warnings),
            f"{points} in {format_duration(run.bench_time_s)} of bench time: {run.path}",
        ]
        return "\n  ".join(lines)


def analyze(run: Source, *, bench: Source | None = None, limit: Source | None = None) -> Result:
    """Judge a stored run, finished or not, optionally with another bench's corrections or another limit."""
    with read_run(Path(run)) as reader:
        info = reader.info()
        inputs = Inputs.stored(info)
        loader = new_loader()
        if bench is not None:
            other_bench, document = load_bench(bench, loader)
            inputs = replace(inputs, bench=other_bench, bench_document=document)
        if limit is not None:
            document = inputs.plan_document
            document = replace(document, data=document.data | {"limit": str(limit)}, loader=loader)
            inputs = replace(inputs, plan=validate_plan(document))
        with inputs.locating():
            outcome = inputs.plan.analyze(inputs.bench, reader)
    noted = dict.fromkeys(event.message for event in info.events if event.kind == "warning")
    outcome = replace(outcome, warnings=[*outcome.warnings, *noted])
    if not info.complete and not outcome.doubts:
        verdict: Verdict = "fail" if outcome.verdict == "fail" else "inconclusive"
        outcome = replace(outcome, verdict=verdict, doubts=["The run was cut short. Resume it to finish it."])
    return Result(outcome, info, inputs)


def report(*results: Result | Source, out: Source) -> Path:
    """Write one self-contained HTML file on the given results or run files."""
    from rfbench.reports.html import render
    from rfbench.reports.run import describe_run

    if not results:
        raise InputError("There is nothing to report on. Give at least one run.")
    analysed = [result if isinstance(result, Result) else analyze(result) for result in results]
    chapters = [
        describe_run(r._inputs.plan.title, r._inputs.plan.subject, r._outcome, r._run, r._inputs.plan, r._inputs.bench)
        for r in analysed
    ]
    return write_output(Path(out), render(chapters).encode())
