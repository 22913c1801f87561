"""A whole simulated bench, listening on free ports."""

import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from typing import Self

from rfbench.core.bench import Bench
from rfbench.core.clock import Clock
from rfbench.core.errors import BenchKeyError
from rfbench.sims import analyzers, attenuators, generators, positioners, tv
from rfbench.sims.faults import Saboteur
from rfbench.sims.instrument import SimulatedInstrument
from rfbench.sims.operator import SimulatedOperator
from rfbench.sims.scene import Scene
from rfbench.sims.server import LOOPBACK, Connection, Server
from rfbench.sims.world import World

SIMULATORS: dict[str, type[SimulatedInstrument]] = {
    "rs-fsv": analyzers.Fsv,
    "agilent-e8257d": generators.E8257d,
    "rs-sfu": generators.Sfu,
    "rs-etl": tv.Etl,
    "keysight-11713b": attenuators.Keysight11713b,
    "ets-2090": positioners.Ets2090,
}

Synonyms = Mapping[str, str]
"""A bench's own spellings of commands, each with the usual spelling that it stands for."""


class Simulation:
    def __init__(
        self,
        bench: Bench,
        scene: Scene,
        clock: Clock,
        synonyms: Mapping[str, Synonyms],
        tell: Callable[[str], None],
        host: str = LOOPBACK,
        sitting: int = 0,
    ) -> None:
        self.world = World(scene, bench, clock, sitting)
        self.operator = SimulatedOperator(self.world, tell)
        self.instruments: dict[str, SimulatedInstrument] = {}
        self.servers: list[Server] = []
        addresses: dict[str, str] = {}
        with ExitStack() as stack:

            def listen(respond: Callable[[str, Connection], None]) -> Server:
                self.servers.append(stack.enter_context(closing(Server(respond, clock, host))))
                return self.servers[-1]

            for role, entry in bench.instruments.by_role().items():
                if entry.driver == "manual":
                    continue
                if entry.driver not in SIMULATORS:
                    problem = f"there is no simulator of {entry.driver}. Rehearse with another driver."
                    raise BenchKeyError(("instruments", role, "driver"), problem)
                self.instruments[role] = SIMULATORS[entry.driver](role, self.world)
                port = _Port(self.instruments[role], synonyms.get(role, {}))
                port.server = listen(port.respond)
                addresses[role] = port.server.address
            ear = listen(self.operator.hear).address
            self._listening = stack.pop_all()
        self.bench = bench.with_addresses(addresses, ear).model_copy(update={"visa_library": "@py"})
        """The bench with the simulators' addresses in place of the real ones."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._listening.close()


class _Port:
    """An instrument's end of the wire."""

    server: Server

    def __init__(self, instrument: SimulatedInstrument, synonyms: Synonyms) -> None:
        self._instrument = instrument
        self._saboteur = Saboteur(instrument, lambda: self.server.drop_connections())
        self._usual = list(synonyms.values())
        spellings = [re.escape(own.lstrip(":")).replace(r"\{value\}", "([^;]*)") for own in synonyms]
        self._spellings = [re.compile(f":?{spelling}", re.IGNORECASE) for spelling in spellings]
        self._any_spelling = re.compile(f"(?:^|(?<=;)):?(?:{'|'.join(spellings)})(?=;|$)", re.IGNORECASE)

    def respond(self, message: str, connection: Connection) -> None:
        instrument = self._instrument
        if self._usual:
            message = self._any_spelling.sub(self._translate, message)
        instrument.clock.sleep(instrument.world.scene.timing.message_s)
        instrument.world.receiver.catch_up()
        self._saboteur.exchange(message, connection)

    def _translate(self, found: re.Match[str]) -> str:
        for spelling, usual in zip(self._spellings, self._usual, strict=True):
            if match := spelling.fullmatch(found[0]):
                root = ":" if found.start() and usual[0] not in "*:" else ""
                return root + usual.replace("{value}", "".join(match.groups()[:1]))
        return found[0]
