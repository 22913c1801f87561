"""Where an error ratio crosses its criterion, from trials at stepped levels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

_Z_95 = 1.96
# How far log BER may bend between two steps: a Q function under third-order overload, with room to spare.
_BEND_PER_DB = 1.2

Basis = Literal["interpolated", "bracket", "nearest", "below", "above"]


@dataclass(frozen=True)
class Trial:
    """One level. `ratio_db` is a D/U or a C/N: the higher, the easier for the receiver."""

    ratio_db: float
    fails: bool
    error_ratio: float | None = None
    """None without lock, or where the criterion is the picture."""
    bursts: float | None = None
    """The independent error events behind `error_ratio`, where known."""
    mer_db: float | None = None
    at_most: float | None = None
    """The upper bound of a level without errors, bursts allowed for."""


@dataclass(frozen=True)
class Threshold:
    basis: Basis
    """`below` and `above`: outside the levels tried, so there is only a bound."""
    ratio_db: float | None
    low_db: float | None
    high_db: float | None
    mer_db: float | None = None

    def __str__(self) -> str:
        if self.ratio_db is None:
            return f"below {self.high_db:.1f} dB" if self.basis == "below" else f"above {self.low_db:.1f} dB"
        if self.low_db is None or self.high_db is None:
            return f"{self.ratio_db:.1f} dB (nearest row)"
        return f"{self.ratio_db:.2f} dB ({self.low_db:.2f} to {self.high_db:.2f})"

    def meets(self, most_db: float) -> bool | None:
        """Whether the threshold is at or under a requirement; None if the trials do not tell."""
        if self.basis in ("interpolated", "nearest") and self.ratio_db is not None:
            return round(self.ratio_db, 6) <= most_db
        if self.high_db is not None and round(self.high_db, 6) <= most_db:
            return True
        return False if self.low_db is not None and self.low_db >= most_db else None


def find_threshold(trials: Iterable[Trial], criterion: float) -> Threshold | None:
    """The first crossing from the easy side. Of several trials at one level, the last counts."""
    levels = sorted({round(trial.ratio_db, 6): trial for trial in trials}.values(), key=lambda t: -t.ratio_db)
    if not levels:
        return None
    first_bad = next((index for index, trial in enumerate(levels) if trial.fails), None)
    if first_bad is None:
        return Threshold("below", None, None, levels[-1].ratio_db)
    if first_bad == 0:
        return Threshold("above", None, levels[0].ratio_db, None)
    good, bad = levels[first_bad - 1], levels[first_bad]
    if good.error_ratio and bad.error_ratio:
        return _interpolate(good, bad, criterion)
    high_db = good.ratio_db
    if bad.error_ratio and good.at_most and good.at_most < criterion:  # the crossing is nearer the bad end
        high_db = min(_interpolate(replace(good, error_ratio=good.at_most), bad, criterion).high_db or 0, high_db)
    return Threshold("bracket", (high_db + bad.ratio_db) / 2, bad.ratio_db, high_db, good.mer_db)


def _interpolate(good: Trial, bad: Trial, criterion: float) -> Threshold:
    """In log BER. The interval adds the 95 % counting error to the most that the curve may bend."""
    assert good.error_ratio and bad.error_ratio
    rise, step_db = math.log(bad.error_ratio / good.error_ratio), good.ratio_db - bad.ratio_db
    part = math.log(criterion / good.error_ratio) / rise
    ratio_db = good.ratio_db - part * step_db
    scatter = math.hypot((1 - part) / math.sqrt(good.bursts or math.inf), part / math.sqrt(bad.bursts or math.inf))
    counting_db = _Z_95 * scatter / rise * step_db
    bending_db = _BEND_PER_DB / 2 * part * (1 - part) * step_db**2
    low_db = max(ratio_db - bending_db, bad.ratio_db) - counting_db
    high_db = min(ratio_db + bending_db, good.ratio_db) + counting_db
    mer_db = good.mer_db
    if good.mer_db is not None and bad.mer_db is not None:
        mer_db = good.mer_db + part * (bad.mer_db - good.mer_db)
    return Threshold("interpolated", ratio_db, low_db, high_db, mer_db)
