"""Series of values in a plan, written as `from`, `to` and `step`."""

import math
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from rfbench.core.errors import InputError, KeyedError
from rfbench.core.fields import Angle, Decibels, Frequency, Length, Model, OneOrMore, distinct
from rfbench.core.quantities import FREQUENCY

_MOST_STEPS = 100_000


def _at_least(least: float, unit: str) -> AfterValidator:
    def check(step: float) -> float:
        if step < least:
            raise InputError(f"must be at least {least:g} {unit}.")
        return step

    return AfterValidator(check)


Step = Annotated[Decibels, _at_least(0.05, "dB")]
AngleStep = Annotated[Angle, _at_least(0.1, "deg")]


def full_turn_deg(step_deg: float) -> list[float]:
    return [round(step * step_deg, 6) for step in range(math.ceil(360 / step_deg - 1e-9))]


class Steps(Model):
    """A subclass declares the start, the end and the step, in that order."""

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        start, end, step = dict(self).values()
        if abs(end - start) / step > _MOST_STEPS:
            raise KeyedError("step", f"gives more than {_MOST_STEPS:,} values. Make it coarser.")
        return self

    @property
    def values(self) -> list[float]:
        start, end, step = dict(self).values()
        count = int(abs(end - start) / step + 1e-9) + 1
        return [round(start + math.copysign(index * step, end - start), 6) for index in range(count)]


class DecibelSteps(Steps):
    from_db: Decibels
    to_db: Decibels
    step_db: Step


class LengthSteps(Steps):
    from_m: Length
    to_m: Length
    step_m: Length


class FrequencySteps(Steps):
    from_hz: Frequency
    to_hz: Frequency
    step_hz: Frequency


def _expand(value: Any) -> Any:
    return list(map(FREQUENCY.write, FrequencySteps.model_validate(value).values)) if isinstance(value, dict) else value


Frequencies = Annotated[OneOrMore[Frequency], BeforeValidator(_expand), AfterValidator(distinct)]
"""One, a list, or a series."""
