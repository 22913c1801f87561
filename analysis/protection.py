"""Protection ratios: the D/U threshold at each frequency relation, and its verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rfbench.analysis.outcome import Outcome, Verdict, decide
from rfbench.analysis.threshold import Threshold
from rfbench.core.limits import ProtectionLimit
from rfbench.core.signals import CHANNEL_WIDTH_HZ

PICTURES = ("clean", "blocks", "black")


def channels_covered(bandwidth_hz: float | None) -> int:
    return max(1, math.ceil((bandwidth_hz or 0) / CHANNEL_WIDTH_HZ - 1e-9))


def out_of_channel_share_db(bandwidth_hz: float | None) -> float:
    """A wide interferer counts by what falls to one channel."""
    return 10 * math.log10(channels_covered(bandwidth_hz))


def channels_away(offset_hz: float, bandwidth_hz: float | None) -> int:
    """From the wanted channel to the nearest that the interferer covers: positive where it lies above."""
    beyond = abs(offset_hz) / CHANNEL_WIDTH_HZ - (channels_covered(bandwidth_hz) - 1) / 2
    return int(math.copysign(max(round(beyond), 0), offset_hz))


def relation_name(away: int) -> str:
    side = "upper" if away > 0 else "lower"
    return "co-channel" if away == 0 else f"{side} adjacent" if abs(away) == 1 else f"{side}, {abs(away)} channels"


@dataclass(frozen=True)
class Relation:
    wanted_hz: float | None
    offset_hz: float | None
    """The interferer's frequency less the wanted one."""
    away: int | None
    threshold: Threshold | None
    trials: pd.DataFrame = field(repr=False)
    required_db: float | None = None
    problem: str = ""
    """Why there is no threshold to trust."""
    pictures: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For each monitor, the highest D/U that showed blocks, and black."""
    setup: str = ""

    @property
    def name(self) -> str:
        wanted = f"D at {self.wanted_hz / 1e6:.2f} MHz" if self.wanted_hz else ""
        return ", ".join(filter(None, [self.setup, "" if self.away is None else relation_name(self.away), wanted]))

    @property
    def verdict(self) -> Verdict:
        if self.problem or self.threshold is None:
            return "inconclusive"
        if self.required_db is None:
            return "none"
        meets = self.threshold.meets(self.required_db)
        return "inconclusive" if meets is None else "pass" if meets else "fail"

    def figures(self) -> dict[str, Any]:
        threshold = self.threshold
        du_db = threshold.ratio_db if threshold else None
        return {
            **({"setup": self.setup} if self.setup else {}),
            "wanted_hz": self.wanted_hz,
            "offset_hz": self.offset_hz,
            "relation": None if self.away is None else relation_name(self.away),
            "du_db": du_db,
            "du_low_db": threshold and threshold.low_db,
            "du_high_db": threshold and threshold.high_db,
            "basis": threshold and threshold.basis,
            "mer_db": threshold and threshold.mer_db,
            "required_db": self.required_db,
            "margin_db": None if du_db is None or self.required_db is None else self.required_db - du_db,
            "verdict": self.verdict,
            "pictures": dict(self.pictures),
        }


@dataclass(frozen=True, kw_only=True)
class ProtectionOutcome(Outcome):
    relations: list[Relation]
    criterion: float | None
    """The BER at the threshold; None where the picture decides."""
    limit: ProtectionLimit | None

    def own_figures(self) -> dict[str, Any]:
        limit = self.limit.name if self.limit else None
        return {"limit": limit, "thresholds": [relation.figures() for relation in self.relations]}

    def own_headlines(self) -> list[str]:
        margins = [(r.figures()["margin_db"], r.name) for r in self.relations if r.verdict in ("pass", "fail")]
        lines = []
        if self.limit and (margins := [margin for margin in margins if margin[0] is not None]):
            margin_db, name = min(margins)
            lines.append(f"Margin: {margin_db:+.1f} dB against {self.limit.name}: {name}")
        for relation in self.relations:
            required = (
                "" if relation.required_db is None else f"; required {relation.required_db:g} dB: {relation.verdict}"
            )
            lines.append(f"D/U {relation.threshold or 'not found'}: {relation.name}{required}")
        return lines


def judge_protection(
    relations: list[Relation],
    table: pd.DataFrame,
    criterion: float | None,
    limit: ProtectionLimit | None,
    doubts: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> ProtectionOutcome:
    open_reason = "the levels tried do not show on which side of the requirement the threshold lies."
    doubts = [*doubts, *(f"At {r.name}, {r.problem or open_reason}" for r in relations if r.verdict == "inconclusive")]
    verdicts = [relation.verdict for relation in relations]
    return ProtectionOutcome(
        verdict=decide(judged="pass" in verdicts, failed="fail" in verdicts, doubts=doubts),
        table=table,
        points=len(relations),
        doubts=doubts,
        warnings=list(warnings),
        relations=relations,
        criterion=criterion,
        limit=limit,
    )
