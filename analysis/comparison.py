"""Several results, side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rfbench.analysis.leakage import LeakageOutcome
from rfbench.analysis.outcome import Chart, Outcome, records, worst_verdict
from rfbench.analysis.protection import ProtectionOutcome


def compare(outcomes: Mapping[str, Outcome]) -> Outcome:
    rows: list[dict[str, Any]] = []
    fields, ratios = [], []
    for name, outcome in outcomes.items():
        rows.append({"name": name, "verdict": outcome.verdict, "result": next(iter(outcome.headlines()), "")})
        if isinstance(outcome, LeakageOutcome) and outcome.peak:
            rows[-1] |= {
                "margin_db": (outcome.worst or {}).get("margin_db"),
                "field_dbuv_m": outcome.peak["field_dbuv_m"],
            }
            fields.append(outcome.maxima("frequency_hz").assign(name=name))
        elif isinstance(outcome, ProtectionOutcome) and outcome.relations:
            ratios.append(pd.DataFrame(outcome.figures()["thresholds"]).assign(name=name).dropna(subset="offset_hz"))
    charts = []
    if fields:
        charts.append(
            Chart(
                "Maximum against frequency", pd.concat(fields), "frequency_hz", ["field_dbuv_m"], "name", "limit_dbuv_m"
            )
        )
    if ratios:
        charts.append(Chart("Protection ratio", pd.concat(ratios), "offset_hz", ["du_db"], "name"))
    table = pd.DataFrame(rows)
    return Outcome(
        verdict=worst_verdict(outcome.verdict for outcome in outcomes.values()),
        table=table,
        points=sum(outcome.points for outcome in outcomes.values()),
        slips=[slip for outcome in outcomes.values() for slip in outcome.slips],
        lines=[f"{name}: {outcome.verdict}" for name, outcome in outcomes.items()],
        values={"comparison": records(table)},
        charts=charts,
        tables={"Results": table},
    )
