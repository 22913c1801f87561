"""One interface per role. Procedures know instruments only through these."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

from rfbench.core.bench import AnalyzerEntry, GeneratorEntry, PositionerEntry
from rfbench.core.errors import InputError
from rfbench.core.quantities import format_frequency
from rfbench.instruments.base import ANY, Instrument

Polarization = Literal["H", "V"]
Status = Literal["ok", "overload", "invalid"]


@dataclass(frozen=True)
class LevelReading:
    level_dbm: float | None
    status: Status = "ok"
    analyzer_hz: float | None = None
    attenuation_db: float | None = None
    raw: str | None = None
    """The reply as it came, kept where it held no value."""


class Analyzer(Instrument):
    entry: AnalyzerEntry
    rbw_range_hz: ClassVar[tuple[float, float]] = ANY

    def check_rbw(self, rbw_hz: float) -> None:
        low_hz, high_hz = self.rbw_range_hz
        if not low_hz <= rbw_hz <= high_hz:
            raise InputError(
                f"{format_frequency(rbw_hz)} is outside the {format_frequency(low_hz)} to "
                f"{format_frequency(high_hz)} that {self} offers. Choose a bandwidth in that range."
            )

    @abstractmethod
    def configure(self, rbw_hz: float, vbw_hz: float) -> None:
        """Set the bandwidths and a detector that averages power."""

    @abstractmethod
    def read_tone(self, frequency_hz: float) -> LevelReading:
        """The mean power in the RBW at a CW tone."""

    def read_noise(self, frequency_hz: float) -> LevelReading:
        """The same where there is no tone to look for."""
        return self.read_tone(frequency_hz)


@dataclass(frozen=True)
class Emission:
    """What a generator says it is sending, after its own rounding."""

    generator_hz: float
    generator_dbm: float


class Generator(Instrument):
    entry: GeneratorEntry
    level_range_dbm: ClassVar[tuple[float, float]] = ANY
    may_be_on = False

    def check_level(self, level_dbm: float) -> None:
        cap_dbm = self.entry.max_level_dbm
        if cap_dbm is not None and level_dbm > cap_dbm + 1e-9:
            raise InputError(
                f"needs {level_dbm:.2f} dBm from {self}, above its max_level of {cap_dbm:g} dBm. "
                "Lower the level, or use a path with less loss."
            )
        low_dbm, high_dbm = self.level_range_dbm
        if not low_dbm <= level_dbm <= high_dbm:
            raise InputError(
                f"needs {level_dbm:.2f} dBm from {self}, outside its range of {low_dbm:g} to {high_dbm:g} dBm. "
                "Change the level, or the loss of the path."
            )

    def tune(self, frequency_hz: float, level_dbm: float) -> Emission:
        """Set frequency and level, leaving the output as it is."""
        self.check_frequency(frequency_hz)
        self.check_level(level_dbm)
        return self._tune(frequency_hz, level_dbm)

    def emit(self, frequency_hz: float, level_dbm: float) -> Emission:
        """RF goes on only after the instrument has confirmed the frequency and the level."""
        emission = self.tune(frequency_hz, level_dbm)
        self.may_be_on = True
        self._switch(True)
        return emission

    def off(self) -> None:
        self._switch(False)
        self.may_be_on = False

    def verify(self) -> None:
        """Raise if the instrument no longer sends what it was told to."""

    @abstractmethod
    def _tune(self, frequency_hz: float, level_dbm: float) -> Emission: ...

    @abstractmethod
    def _switch(self, on: bool) -> None: ...


class Turntable(Instrument):
    entry: PositionerEntry

    @abstractmethod
    def turn_to(self, angle_deg: float) -> float:
        """Returns the angle reached."""


class Mast(Instrument):
    entry: PositionerEntry

    @abstractmethod
    def raise_to(self, height_m: float) -> float:
        """Returns the height reached."""

    @abstractmethod
    def polarize(self, polarization: Polarization) -> None: ...
