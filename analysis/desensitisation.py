"""Desensitisation: how far above its sensitivity, A, an interferer B may stand at a packet receiver."""

from collections.abc import Sequence

import pandas as pd

from rfbench.analysis.outcome import Chart, Outcome, decide, records


def desensitisation_findings(table: pd.DataFrame, least_db: float | None = None, doubts: Sequence[str] = ()) -> Outcome:
    """`table` holds `offset_hz`, `sensitivity_dbm`, `interferer_dbm` and `difference_db`."""
    found, lines = table.dropna(subset="difference_db"), []
    if len(found):
        lines.append(f"B − A: {found.difference_db.min():.1f} to {found.difference_db.max():.1f} dB")
    failed = least_db is not None and bool((found.difference_db < least_db).any())
    by = "setup" if "setup" in table and table.setup.nunique() > 1 else None
    return Outcome(
        verdict=decide(judged=least_db is not None, failed=failed, doubts=list(doubts)),
        table=table,
        points=len(table),
        doubts=list(doubts),
        lines=lines,
        values={"desensitisation": records(table)},
        charts=[Chart("B − A against offset", found.dropna(subset="offset_hz"), "offset_hz", ["difference_db"], by)],
        tables={"Results": table},
    )
