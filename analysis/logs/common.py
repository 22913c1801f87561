"""What the readers of all logs share."""

from dataclasses import dataclass
from typing import Any, TypeVar

from rfbench.analysis.options import ImportOptions
from rfbench.analysis.readers.log import Column, Log
from rfbench.core.bench import Bench
from rfbench.core.errors import InputError
from rfbench.core.limits import EmissionLimit, ProtectionLimit

L = TypeVar("L", EmissionLimit, ProtectionLimit)

FREQUENCY = Column("frequency", r"^f$|freq|周波数", carries_down=True)
SETUP = Column(
    "text",
    r"^(set ?up|case|device|dut|maker|model|sample|構成|機器|装置|メーカー?|型番)$",
    carries_down=True,
    many=True,
)


@dataclass(frozen=True)
class Import:
    """A foreign file, and all that the user gave with it."""

    content: bytes
    name: str
    options: ImportOptions
    bench: Bench | None = None
    limit: EmissionLimit | ProtectionLimit | None = None

    def log(self, **columns: Column) -> Log:
        return Log(self.content, self.name, columns, self.options)

    def limit_as(self, kind: type[L]) -> L | None:
        if self.limit is not None and not isinstance(self.limit, kind):
            raise InputError(f"{self.limit.name} is not a limit for what {self.name} holds. Choose another.")
        return self.limit

    def distance_m(self, what: str, stated: bool = False, usual_m: float = 3.0) -> tuple[float, list[str]]:
        """The measuring distance, and a warning if nobody has said it."""
        if self.options.distance_m is not None or stated:
            return self.options.distance_m or usual_m, []
        return usual_m, [f"{what} taken as measured at {usual_m:g} m. Give --distance if not."]


def present(row: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in row.items() if value != ""}
