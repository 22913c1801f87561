"""Several figures, each against its own requirement, in one verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rfbench.analysis.outcome import Outcome, Verdict, decide, records


@dataclass(frozen=True)
class Check:
    item: str
    value: float | None
    unit: str = ""
    least: float | None = None
    most: float | None = None
    note: str = ""
    can_fail: bool = True
    """False where the value is only a bound, so that missing the requirement shows nothing."""
    fails: bool = False
    """For a failure that has no value, such as no lock."""

    @property
    def verdict(self) -> Verdict:
        if self.fails:
            return "fail"
        if self.value is None or math.isnan(self.value):
            return "inconclusive"
        if (self.least is not None and self.value < self.least) or (self.most is not None and self.value > self.most):
            return "fail" if self.can_fail else "inconclusive"
        return "none" if self.least is None and self.most is None else "pass"

    def __str__(self) -> str:
        value = "no value" if self.value is None else f"{self.value:.4g} {self.unit}".strip()
        return f"{self.item}: {', '.join(filter(None, [value, self.note]))}"


def checklist_findings(checks: Sequence[Check], doubts: Sequence[str] = (), **extras: Any) -> Outcome:
    columns = ["item", "value", "unit", "least", "most", "verdict", "note"]
    table = pd.DataFrame([[getattr(check, column) for column in columns] for check in checks], columns=columns)
    failed = [check for check in checks if check.verdict == "fail"]
    doubts = [*doubts, *(f"Cannot be judged: {check}." for check in checks if check.verdict == "inconclusive")]
    passed = sum(check.verdict == "pass" for check in checks)
    judged = sum(check.verdict != "none" for check in checks)
    return Outcome(
        verdict=decide(judged=bool(passed), failed=bool(failed), doubts=doubts),
        table=table,
        points=len(table),
        doubts=doubts,
        lines=[f"{passed} of {judged} requirements are met", *(f"Not met: {check}" for check in failed)],
        values={"checks": records(table)},
        tables={"Requirements": table},
        **extras,
    )
