"""What every instrument can do, whatever its role and however it is reached."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from rfbench.core.bench import InstrumentEntry
from rfbench.core.clock import BenchClock, RealClock
from rfbench.core.errors import InputError
from rfbench.core.operator import ConsoleOperator, Operator
from rfbench.core.quantities import format_frequency

ANY = (float("-inf"), float("inf"))


@dataclass(frozen=True)
class Surroundings:
    """What a driver gets from whoever uses it."""

    clock: BenchClock = field(default_factory=RealClock)
    operator: Operator = field(default_factory=ConsoleOperator)
    visa_library: str = "@py"
    on_exchange: Callable[[str, str, bytes | None], None] = lambda role, sent, received: None
    on_notice: Callable[[str], None] = lambda message: None


class Instrument(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    is_hazard: ClassVar[bool] = True
    """Whether it has a state to be made safe."""
    default_settle_s: ClassVar[float] = 0.0
    frequency_range_hz: ClassVar[tuple[float, float]] = ANY

    def __init__(self, role: str, entry: InstrumentEntry, surroundings: Surroundings) -> None:
        """Touches nothing, so that a bench can be checked offline."""
        self.role = role
        self.entry = entry
        self.surroundings = surroundings
        self.clock = surroundings.clock
        self.settle_s = self.default_settle_s if entry.settle_s is None else entry.settle_s
        self.identity: str | None = None

    def __str__(self) -> str:
        return f"{self.role} ({self.name})"

    @abstractmethod
    def connect(self) -> None:
        """Reach the instrument and learn its `identity`. Changes no setting."""

    @property
    def is_connected(self) -> bool:
        return self.identity is not None

    def distrust(self) -> None:  # noqa: B027
        """Someone else has used it, so it may be in any state."""

    def prepare(self) -> None:  # noqa: B027
        """Bring it to a known state. After a fault this also restores every setting."""

    def verify(self) -> None:  # noqa: B027
        """Raise if the instrument no longer holds what it was told: one that was reset spoils a reading."""

    def make_safe(self) -> None:  # noqa: B027
        """Source off, motion stopped or attenuation at maximum; raises unless that is confirmed."""

    def close(self) -> None:  # noqa: B027
        """Let go of the instrument."""

    def snapshot(self) -> dict[str, Any]:
        """The settings as the instrument last confirmed them."""
        return {}

    def check_frequency(self, frequency_hz: float, label: object = None) -> None:
        low_hz, high_hz = self.frequency_range_hz
        if not low_hz <= frequency_hz <= high_hz:
            side, edge = ("above", high_hz) if frequency_hz > high_hz else ("below", low_hz)
            raise InputError(
                f"{label or format_frequency(frequency_hz)} is {side} the {format_frequency(edge)} range of "
                f"{self}. Use another {self.role}, or leave out the channels {side} {format_frequency(edge)}."
            )
