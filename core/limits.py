"""Limits, as data."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from rfbench.core.curves import Floats
from rfbench.core.documents import included
from rfbench.core.errors import InputError
from rfbench.core.fields import Dbm, Decibels, FieldStrength, Frequency, Length, Model, written

Detector = Literal["average", "peak", "quasi-peak"]


class LimitRange(Model):
    """`from` and `to` include their frequency; `above` and `below` leave it out."""

    from_hz: Frequency | None = None
    above_hz: Frequency | None = None
    to_hz: Frequency | None = None
    below_hz: Frequency | None = None
    field_dbuv_m: FieldStrength | None = None
    eirp_dbm: Dbm | None = None
    bandwidth_hz: Frequency | None = None
    detector: Detector

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.field_dbuv_m is None) == (self.eirp_dbm is None):
            raise InputError("give either field or eirp.")
        if self.low_hz >= self.high_hz:
            raise InputError("the range ends before it starts. Swap its frequencies.")
        return self

    @property
    def low_hz(self) -> float:
        return max(self.from_hz or 0.0, self.above_hz or 0.0)

    @property
    def high_hz(self) -> float:
        return min(self.to_hz or np.inf, self.below_hz or np.inf)

    def covers(self, frequency_hz: Floats) -> NDArray[np.bool_]:
        inside = (frequency_hz >= self.low_hz) & (frequency_hz <= self.high_hz)
        return np.asarray(inside & (frequency_hz != self.above_hz) & (frequency_hz != self.below_hz))


class EmissionLimit(Model):
    name: str
    title: str = ""
    distance_m: Length = written("3 m")
    ranges: Annotated[list[LimitRange], Field(min_length=1)]


EmissionLimitField = Annotated[EmissionLimit, BeforeValidator(included("limit", EmissionLimit))]


class ProtectionRatio(Model):
    channels_away: int
    """Where the interferer lies: 1 is the next channel above the wanted one."""
    du_db: Decibels


class ProtectionLimit(Model):
    name: str
    title: str = ""
    ratios: Annotated[list[ProtectionRatio], Field(min_length=1)]

    def required_db(self, channels_away: int) -> float | None:
        return min((ratio.du_db for ratio in self.ratios if ratio.channels_away == channels_away), default=None)


ProtectionLimitField = Annotated[ProtectionLimit, BeforeValidator(included("limit", ProtectionLimit))]
