"""Every driver, by role and name."""

from rfbench.core.bench import Bench, InstrumentEntry
from rfbench.core.errors import BenchKeyError, KeyedError, suggest
from rfbench.instruments import manual
from rfbench.instruments.analyzers.rohde_schwarz import RsFsv
from rfbench.instruments.attenuators.keysight import Keysight11713b
from rfbench.instruments.base import Instrument, Surroundings
from rfbench.instruments.generators.agilent import AgilentE8257d
from rfbench.instruments.generators.broadcast import RsSfu
from rfbench.instruments.positioners.ets import Ets2090Mast, Ets2090Turntable
from rfbench.instruments.tv.rohde_schwarz import RsEtl

_GENERATORS: list[type[Instrument]] = [AgilentE8257d, RsSfu, manual.ManualGenerator]
DRIVERS: dict[str, list[type[Instrument]]] = {
    "analyzer": [RsFsv, manual.ManualAnalyzer],
    "generator": _GENERATORS,
    "interferer": _GENERATORS,
    "attenuator": [Keysight11713b, manual.ManualAttenuator],
    "tv_analyzer": [RsEtl, manual.ManualTvAnalyzer],
    "turntable": [Ets2090Turntable, manual.ManualTurntable],
    "mast": [Ets2090Mast, manual.ManualMast],
}


def build_instruments(bench: Bench, surroundings: Surroundings) -> dict[str, Instrument]:
    """A driver for each role of the bench, not yet connected."""
    return {role: _build(role, entry, surroundings) for role, entry in bench.instruments.by_role().items()}


def _build(role: str, entry: InstrumentEntry, surroundings: Surroundings) -> Instrument:
    drivers = {driver.name: driver for driver in DRIVERS[role]}
    try:
        if entry.driver not in drivers:
            raise KeyedError("driver", f"no {role} driver is named {entry.driver}. {suggest(entry.driver, drivers)}")
        return drivers[entry.driver](role, entry, surroundings)
    except KeyedError as error:
        raise BenchKeyError(("instruments", role, *error.key), error.problem) from None
