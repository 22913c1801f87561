"""A leakage result in the light of the bench's uncertainty."""

from dataclasses import replace

import pandas as pd

from rfbench.analysis.leakage import LeakageOutcome
from rfbench.analysis.outcome import Outcome, decide
from rfbench.core.bench import Bench
from rfbench.core.uncertainty import COVERAGE_FACTOR

BUDGET = "Uncertainty"
"""The title of its table."""


def with_uncertainty(outcome: Outcome, bench: Bench | None) -> Outcome:
    budget = bench.uncertainty if bench else None
    if budget is None or not isinstance(outcome, LeakageOutcome):
        return outcome
    expanded_db, doubts, verdict = budget.expanded_db, list(outcome.doubts), outcome.verdict
    if budget.guard_band and (worst := outcome.worst):
        failed = bool(((outcome.valid.margin_db < -expanded_db) & ~outcome.valid.upper_bound).any())
        if abs(worst["margin_db"]) <= expanded_db:
            doubts.append(f"The result lies within the guard band of {expanded_db:.1f} dB around the limit.")
        verdict = decide(judged=True, failed=failed, doubts=doubts or ["near"] * (verdict == "fail"))
    rows = [dict(part) | {"standard_uncertainty_db": part.standard_db} for part in budget.contributions]
    return replace(
        outcome,
        verdict=verdict,
        doubts=doubts,
        lines=[*outcome.lines, f"Expanded uncertainty: {expanded_db:.1f} dB (k = {COVERAGE_FACTOR})"],
        values={**outcome.values, "uncertainty_db": expanded_db},
        tables={**outcome.tables, BUDGET: pd.DataFrame(rows)},
    )
