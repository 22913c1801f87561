"""What SCPI generators have in common."""

import math

from rfbench.instruments.roles import Emission, Generator
from rfbench.instruments.scpi import Scpi


class ScpiGenerator(Scpi, Generator):
    """Needs the settings `frequency_hz`, `level_dbm` and `output`."""

    def prepare(self) -> None:
        self.make_safe()  # a reset need not switch RF off
        super().prepare()

    def make_safe(self) -> None:
        """Unconditional, and deaf to the error queue: only the read-back counts."""
        self.wanted["output"] = False
        self.actual.pop("output", None)
        self.write(self.spelling("output", self._setting("output").encode(False)))
        query = self.spelling("output_query")
        self._confirm("output", query, self.query(query))
        self.may_be_on = False

    def verify(self) -> None:
        self.transact({}, verify=tuple(name for name in ("frequency_hz", "level_dbm", "output") if name in self.actual))

    def _tune(self, frequency_hz: float, level_dbm: float) -> Emission:
        level_dbm = math.floor(level_dbm * 100 + 1e-6) / 100  # down, so that no limit is passed
        values = {"frequency_hz": frequency_hz, "level_dbm": level_dbm}
        if level_dbm < self.actual.get("level_dbm", math.inf):  # never the old, higher level on the new frequency
            values = dict(reversed(values.items()))
        if self.set(**values):
            self.clock.sleep(self.settle_s)
        return Emission(self.actual["frequency_hz"], self.actual["level_dbm"])

    def _switch(self, on: bool) -> None:
        if self.set(output=on):
            self.clock.sleep(self.settle_s)
