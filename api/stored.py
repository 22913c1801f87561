"""Analysing a stored run."""

from dataclasses import replace
from pathlib import Path

from rfbench.analysis.origin import Origin
from rfbench.analysis.outcome import CUT_SHORT, doubted
from rfbench.analysis.uncertainty import with_uncertainty
from rfbench.api.inputs import Inputs, Source, load_bench, new_loader
from rfbench.api.results import Result
from rfbench.core.runfile import read_run
from rfbench.procedures.catalogue import validate_plan


def analyze_run(path: Path, bench: Source | None = None, limit: Source | None = None) -> Result:
    with read_run(path) as reader:
        info = reader.info()
        inputs, loader = Inputs.stored(info), new_loader()
        if bench is not None:
            other_bench, document = load_bench(bench, loader)
            inputs = replace(inputs, bench=other_bench, bench_document=document)
        if limit is not None:
            document = inputs.plan_document
            inputs = replace(
                inputs, plan=validate_plan(replace(document, data=document.data | {"limit": str(limit)}, loader=loader))
            )
        with inputs.locating():
            outcome = with_uncertainty(inputs.plan.analyze(inputs.bench, reader), inputs.bench)
    noted = dict.fromkeys(event.message for event in info.events if event.kind == "warning")
    outcome = replace(outcome, warnings=[*outcome.warnings, *noted])
    if not info.complete and not outcome.doubts:
        outcome = doubted(outcome, CUT_SHORT)
    plan = inputs.plan
    return Result(
        outcome, Origin(plan.title, plan.subject, plan.name, [path], info, plan, inputs.bench, info.simulated)
    )
