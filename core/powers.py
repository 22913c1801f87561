"""A power or a field as studies write it: `-64.4 dBm/MHz`, `40 W`, `46.2 dBuV/m at 3 m`."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import PlainSerializer, PlainValidator

from rfbench.core.errors import InputError
from rfbench.core.quantities import FREQUENCY, LENGTH, Level, fold_unit, parse_field_dbuv_m, split_with_unit
from rfbench.core.text import plain

_PER = re.compile(r"(.*?)\s*(?:/|\bper\b|\bin\b)\s*([\d.,]*)\s*([kMG]?Hz|channel|ch)", re.IGNORECASE)


@dataclass(frozen=True)
class Power:
    value: float
    unit: Literal["dBm", "dBuV", "dBuV/m"]
    per_hz: float | Literal["channel"] | None = None
    at_m: float | None = None
    text: str = ""

    @classmethod
    def parse(cls, written: object) -> "Power":
        split_with_unit(written, "-64.4 dBm/MHz")
        text, at, distance = plain(str(written)).replace("@", " at ").partition(" at ")
        at_m = LENGTH.parse(distance) if at else None
        per_hz: float | Literal["channel"] | None = None
        if per := _PER.fullmatch(text.strip()):
            text = per[1]
            per_hz = "channel" if per[3].lower().startswith("ch") else FREQUENCY.parse(f"{per[2] or 1} {per[3]}")
        if any(isinstance(size, float) and size <= 0 for size in (at_m, per_hz)):
            raise InputError("a distance or a bandwidth must be above zero.")
        if fold_unit(split_with_unit(text, "-64.4 dBm/MHz")[1]).endswith("v/m"):
            return cls(parse_field_dbuv_m(text), "dBuV/m", per_hz, at_m, str(written))
        if at:
            raise InputError("only a field has a distance. Leave out 'at'.")
        level = Level.parse(text)
        return cls(level.value, level.unit, per_hz, None, str(written))

    def spread_db(self, channel_hz: float | None) -> float:
        """What to take off to get from its own bandwidth to 1 MHz."""
        width_hz = channel_hz if self.per_hz == "channel" else self.per_hz
        if width_hz is None:
            raise InputError(f"{self.text} needs the width of the channel. Give it, or write it like dBm/33.7561 MHz.")
        return 10 * math.log10(width_hz / 1e6)


PowerField = Annotated[
    Power, PlainValidator(Power.parse, json_schema_input_type=str), PlainSerializer(lambda p: p.text)
]
