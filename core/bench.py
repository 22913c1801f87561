"""The bench file: which instrument plays which role, and the corrections of each path."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from rfbench.core.curves import AntennaFactorCurve, Curve, GainCurve, LossCurve
from rfbench.core.errors import BenchKeyError, InputError
from rfbench.core.fields import (
    Auto,
    Dbm,
    Decibels,
    Duration,
    Impedance,
    Model,
    NotNegative,
    Positive,
    Ppm,
    Word,
    written,
)


class InstrumentEntry(Model):
    driver: Word
    address: Word | None = None
    timeout_s: Annotated[Duration, Positive] = written("10 s")
    settle_s: Duration | None = None
    check_model: bool = True
    commands: dict[str, str] = Field(default_factory=dict)


class AnalyzerEntry(InstrumentEntry):
    attenuation_db: Annotated[Annotated[Decibels, NotNegative] | None, Auto] = None
    reference_level_dbm: Annotated[Dbm | None, Auto] = None
    frequency_tolerance_ppm: Annotated[Ppm, NotNegative] = written("2 ppm")


class GeneratorEntry(InstrumentEntry):
    max_level_dbm: Dbm | None = None


class PositionerEntry(InstrumentEntry):
    pass


class AttenuatorEntry(InstrumentEntry):
    x: Literal["8494", "8495", "8496"] | None = None
    y: Literal["8494", "8495", "8496"] | None = None
    max_attenuation_db: Annotated[Decibels, Positive] | None = None
    step_db: Annotated[Decibels, Positive] | None = None


class TvAnalyzerEntry(InstrumentEntry):
    lock_time_s: Duration = written("5 s")


class Instruments(Model):
    """In the order in which they are made safe: sources first."""

    generator: GeneratorEntry | None = None
    interferer: GeneratorEntry | None = None
    attenuator: AttenuatorEntry | None = None
    turntable: PositionerEntry | None = None
    mast: PositionerEntry | None = None
    analyzer: AnalyzerEntry | None = None
    tv_analyzer: TvAnalyzerEntry | None = None

    def by_role(self) -> dict[str, InstrumentEntry]:
        return {role: entry for role, entry in self if entry is not None}


class Receive(Model):
    """From the field at the antenna to the analyzer's input."""

    antenna_factor: AntennaFactorCurve
    cable_loss: LossCurve
    preamp_gain: GainCurve = written("0 dB")


class Feed(Model):
    """From the generator to the device's input, matching pad included."""

    loss: LossCurve
    impedance_ohm: Impedance


class ConductedPath(Model):
    """From a source to the receiver's input, with any step attenuator at 0 dB."""

    loss: LossCurve


class Paths(Model):
    wanted: ConductedPath | None = None
    interferer: ConductedPath | None = None


class Bench(Model):
    name: str = "Bench"
    checklist: list[str] = Field(default_factory=list)
    visa_library: str = "@py"
    simulator: Word | None = None
    """Where `sim serve` hears what the operator has done."""
    instruments: Instruments = Field(default_factory=Instruments)
    receive: Receive | None = None
    feed: Feed | None = None
    paths: Paths | None = None

    def need(self, key: str, purpose: str) -> Any:
        """A section that the bench may leave out, but the plan cannot do without."""
        section: Any = self
        for part in key.split("."):
            section = getattr(section, part, None)
        if section is None:
            raise BenchKeyError(key, f"this key is missing, and the plan needs it {purpose}. Add it.")
        return section

    def corrections(self, *sections: str) -> Iterator[tuple[str, Curve]]:
        """The curves under the given keys, each with its own dotted key."""
        for section in sections:
            for name, value in self.need(section, "to correct its readings"):
                if isinstance(value, Curve):
                    yield f"{section}.{name}", value

    def check_coverage(self, frequencies_hz: list[float], *sections: str) -> None:
        for key, curve in self.corrections(*sections):
            try:
                curve.at(frequencies_hz)
            except InputError as error:
                raise BenchKeyError(key, str(error)) from None

    def with_addresses(self, addresses: Mapping[str, str], simulator: str | None) -> "Bench":
        moved = {
            role: entry.model_copy(update={"address": addresses[role]})
            for role, entry in self.instruments.by_role().items()
            if role in addresses
        }
        instruments = self.instruments.model_copy(update=moved)
        return self.model_copy(update={"instruments": instruments, "simulator": simulator})
