"""The C/N of a radio section, from captures before it, after it, and at the terminal."""

from collections.abc import Sequence

import pandas as pd

from rfbench.analysis.noise import remaining_cn_db
from rfbench.analysis.outcome import records
from rfbench.core.errors import InputError


def radio_section(captures: pd.DataFrame, test_points: Sequence[str], required_cn_db: float) -> dict[str, float]:
    """As measured; and as it would be with the terminal at exactly the required C/N."""
    by_point = {row["test_point"]: row for row in records(captures)}
    if any(by_point.get(point, {}).get("cn_db") is None for point in test_points):
        raise InputError("a test point has no C/N.")
    if any(by_point[point].get("cn_is_bound") for point in test_points):
        raise InputError(
            "the analyzer's own noise hides a test point's C/N. Raise the level, or lower its attenuation."
        )
    before_db, after_db, terminal_db = (by_point[point]["cn_db"] for point in test_points)
    measured_db = float(remaining_cn_db(after_db, [before_db]))
    at_threshold_db = float(remaining_cn_db(required_cn_db, [remaining_cn_db(terminal_db, [measured_db])]))
    return {"terminal_cn_db": terminal_db, "measured_radio_cn_db": measured_db, "radio_cn_db": at_threshold_db}
