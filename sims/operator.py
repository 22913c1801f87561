"""A simulated person, who does what is asked and reads the displays of manual instruments."""

import json
import math
import socket
from collections.abc import Callable, Mapping
from typing import Any

from rfbench.core.errors import InstrumentError
from rfbench.core.operator import Operator, Request
from rfbench.sims.detection import SweepSettings, detect
from rfbench.sims.device import MOUNTINGS
from rfbench.sims.server import Connection
from rfbench.sims.state import Lagging, linear
from rfbench.sims.world import World

_MANUAL_ANALYZER_NOISE_DBM_PER_HZ = -142.0
_RELAY_TIMEOUT_S = 10.0


class SimulatedOperator:
    def __init__(self, world: World, tell: Callable[[str], None]) -> None:
        self.tell = tell
        self._world = world
        self._rng = world.rng("operator")
        self._rbw_hz = 1e6

    def ask(self, request: Request) -> str:
        timing = self._world.scene.timing
        self._world.clock.sleep(timing.remount_s if "distance_m" in request.facts else timing.answer_s)
        if request.wants_value:
            return self._read(request.facts)
        self.carry_out(request.facts)
        return ""

    def carry_out(self, facts: Mapping[str, Any]) -> None:
        world = self._world
        if (mounting := facts.get("axis", facts.get("face"))) in MOUNTINGS:
            world.mounting = mounting
        world.range_m = float(facts.get("distance_m", world.range_m))
        self._rbw_hz = float(facts.get("rbw_hz", self._rbw_hz))
        if "angle_deg" in facts:
            world.turntable_deg.place(float(facts["angle_deg"]))
        if "height_m" in facts:
            world.mast_cm.place(float(facts["height_m"]) * 100)
        if "polarization" in facts:
            world.polarization = Lagging(world.clock, facts["polarization"], 0.0)
        if source := world.sources.get(facts.get("role", "")):
            source.on = facts.get("output", source.on)
            source.level_dbm = float(facts.get("level_dbm", source.level_dbm))
            source.frequency_hz = Lagging(world.clock, facts.get("frequency_hz", source.frequency_hz.value), 0.0)

    def _read(self, facts: Mapping[str, Any]) -> str:
        """A person finds the peak by eye, wherever the reference has put it."""
        frequency_hz = self._world.true_frequency_hz(facts["frequency_hz"])
        sweep = SweepSettings(frequency_hz, 0.0, 2, self._rbw_hz, 4000 / self._rbw_hz, "power")
        noise_mw_per_hz = linear(_MANUAL_ANALYZER_NOISE_DBM_PER_HZ)
        trace_mw = detect(self._world.spectrum(frequency_hz), noise_mw_per_hz, sweep, self._rng)
        return f"{10 * math.log10(trace_mw.mean()):.2f}"

    def hear(self, message: str, connection: Connection) -> None:
        """The served end of `RelayingOperator`: one JSON object a line."""
        try:
            self.carry_out(json.loads(message))
        except (ValueError, TypeError, AttributeError):
            connection.send(b"ERROR\n")
        else:
            connection.send(b"OK\n")


class RelayingOperator:
    """A real person at a served bench. Whatever they confirm is done in the served scene."""

    def __init__(self, person: Operator, host: str, port: int) -> None:
        self.tell = person.tell
        self._person = person
        self._address = host, port

    def ask(self, request: Request) -> str:
        answer = self._person.ask(request)
        if request.facts and not request.wants_value:
            self._relay(request.facts)
        return answer

    def _relay(self, facts: Mapping[str, Any]) -> None:
        try:
            with socket.create_connection(self._address, _RELAY_TIMEOUT_S) as connection:
                connection.sendall(json.dumps(dict(facts)).encode() + b"\n")
                with connection.makefile("rb") as replies:
                    if replies.readline(100) != b"OK\n":
                        raise ConnectionError("it did not acknowledge")
        except OSError as error:
            raise InstrumentError(
                f"The simulator at {self._address[0]}:{self._address[1]} cannot be told what the operator did "
                f"({error}). Start 'rfbench sim serve' again, and use the bench file that it writes."
            ) from None
