"""The instruments of a run, as a whole: connecting, recovering and making safe."""

from collections.abc import Callable
from typing import Any, TypeVar

from rfbench.core.clock import Clock
from rfbench.core.errors import InstrumentError, TransientError
from rfbench.instruments.base import Instrument
from rfbench.instruments.roles import Generator

T = TypeVar("T")
RETRY_PAUSES_S = (0.0, 1.0, 3.0)
_SAFE_ATTEMPTS = 3


class Station:
    def __init__(self, instruments: dict[str, Instrument], clock: Clock, on_event: Callable[[str, str], None]) -> None:
        self.instruments = instruments
        self._clock = clock
        self._on_event = on_event
        self._reached: list[Instrument] = []

    def connect(self) -> None:
        """Identify every instrument before any setting is sent to one."""
        for instrument in self.instruments.values():
            try:
                instrument.connect()
            except TransientError:
                instrument.connect()
            self._reached.append(instrument)

    def prepare(self) -> None:
        for instrument in self.instruments.values():
            self.attempt(instrument.prepare)

    def attempt(self, action: Callable[[], T]) -> T:
        """Do it; after a fault, reconnect, restore the settings and do all of it again."""
        broken: list[str] = []
        pauses_s = iter(RETRY_PAUSES_S)
        while True:
            try:
                while broken:
                    self._restore(self.instruments[broken[0]])
                    broken.pop(0)
                return action()
            except TransientError as error:
                self._on_event("fault", str(error))
                if (pause_s := next(pauses_s, None)) is None:
                    raise InstrumentError(f"{error} Gave up after {len(RETRY_PAUSES_S) + 1} attempts.") from None
                self._clock.sleep(pause_s)
                broken = list(dict.fromkeys([*broken, error.role]))

    def _restore(self, instrument: Instrument) -> None:
        instrument.connect()
        instrument.prepare()
        self._on_event("recovery", f"{instrument} was reconnected and its settings restored.")

    def rf_off(self) -> None:
        for instrument in self.instruments.values():
            if isinstance(instrument, Generator) and instrument.may_be_on:
                self.attempt(instrument.off)

    def make_safe(self) -> list[str]:
        """Each instrument on its own, whatever the others do. Returns what could not be confirmed."""
        return [problem for instrument in self._reached if (problem := self._make_safe(instrument))]

    @staticmethod
    def _make_safe(instrument: Instrument) -> str | None:
        for attempt in range(_SAFE_ATTEMPTS):
            try:
                if attempt:
                    instrument.connect()
                instrument.make_safe()
            except (Exception, KeyboardInterrupt) as error:
                problem = f"{instrument}: {error}".replace(f"{instrument}: {instrument}", str(instrument))
            else:
                return None
        return problem

    def close(self) -> None:
        for instrument in self.instruments.values():
            instrument.close()

    def describe(self) -> dict[str, dict[str, Any]]:
        return {
            role: {
                "driver": instrument.name,
                "address": instrument.entry.address,
                "identity": instrument.identity,
                "settings": instrument.snapshot(),
            }
            for role, instrument in self.instruments.items()
        }
