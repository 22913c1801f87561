"""A step attenuator's actual attenuation at each nominal setting."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from rfbench.core.curves import MAX_TABLE_BYTES
from rfbench.core.documents import Loader
from rfbench.core.errors import InputError
from rfbench.core.quantities import RATIO
from rfbench.core.shipped import relative_to

_MOST_ERROR_DB = 6.0


@dataclass(frozen=True)
class Calibration:
    nominal_db: tuple[float, ...]
    actual_db: tuple[float, ...]

    def covers(self, setting_db: float) -> bool:
        return self.nominal_db[0] <= setting_db <= self.nominal_db[-1]

    def at(self, setting_db: float) -> float:
        if not self.covers(setting_db):
            raise InputError(f"{setting_db:g} dB is outside the attenuator's calibration ({self}). Extend it.")
        return float(np.interp(setting_db, self.nominal_db, self.actual_db))

    def dump(self) -> dict[str, str]:
        return dict(zip(map(RATIO.write, self.nominal_db), map(RATIO.write, self.actual_db), strict=True))

    def __str__(self) -> str:
        return f"{len(self.nominal_db)} settings from {self.nominal_db[0]:g} to {self.nominal_db[-1]:g} dB"


def _validate(value: Any, info: ValidationInfo) -> Calibration:
    loader = Loader.of(info)
    if isinstance(value, str) and loader.read_table is not None:
        path = relative_to(loader.folder, value)
        pairs = loader.read_table(loader.read(path, MAX_TABLE_BYTES), path.name, None, None)
    elif isinstance(value, dict):
        pairs = [(RATIO.parse(nominal), RATIO.parse(actual)) for nominal, actual in value.items()]
    else:
        raise InputError("needs a table file, or points such as '10 dB: 10.2 dB'.")
    if len(pairs) < 2 or len(dict(pairs)) < len(pairs):
        raise InputError("needs at least two settings, each listed once.")
    for nominal_db, actual_db in pairs:
        if abs(actual_db - nominal_db) > _MOST_ERROR_DB:
            raise InputError(
                f"gives {actual_db:g} dB for {nominal_db:g} dB. List the attenuation itself, not its error."
            )
    return Calibration(*zip(*sorted(pairs), strict=True))


CalibrationField = Annotated[
    Calibration,
    PlainValidator(_validate, json_schema_input_type=str | dict[str, str]),
    PlainSerializer(Calibration.dump),
]
