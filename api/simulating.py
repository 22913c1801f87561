"""Starting simulators for a bench."""

import functools
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from rfbench.api.inputs import Source, load_bench, load_scene, new_loader
from rfbench.core.bench import Bench
from rfbench.core.clock import Clock, RealClock
from rfbench.core.errors import BenchKeyError, InputError
from rfbench.core.operator import say
from rfbench.core.outputs import write_output
from rfbench.instruments.base import Surroundings
from rfbench.instruments.catalogue import build_instruments
from rfbench.instruments.remote import Remote
from rfbench.sims.operator import relay
from rfbench.sims.scene import Scene
from rfbench.sims.server import LOOPBACK, serving_in_threads
from rfbench.sims.simulation import Simulation

_SERVED_HEADING = "# Written by 'rfbench sim serve'. The addresses hold only while it runs.\n"


def simulate(
    bench: Bench, scene: Scene, clock: Clock, tell: Callable[[str], None], host: str = LOOPBACK, sitting: int = 0
) -> Simulation:
    instruments = build_instruments(bench, Surroundings(visa_library=bench.visa_library))
    synonyms = {role: driver.respellings() for role, driver in instruments.items() if isinstance(driver, Remote)}
    return Simulation(bench, scene, clock, synonyms, tell, host, sitting)


def witness_of(bench: Bench) -> Callable[[Mapping[str, Any]], None]:
    """On a served bench, the scene has to hear of what the operator does."""
    if bench.simulator is None:
        return lambda facts: None
    address = re.fullmatch(r"TCPIP\d*::(.+)::(\d{1,5})::SOCKET", bench.simulator)
    if not address:
        raise BenchKeyError("simulator", "is not an address that 'rfbench sim serve' wrote. Remove the key.")
    return functools.partial(relay, address[1], int(address[2]))


@contextmanager
def serve(bench: Source, *, out: Source, scene: Source | None = None, host: str = LOOPBACK) -> Iterator[dict[str, str]]:
    """Simulate a bench in real time for any VISA client, and write its file to `out`. Yields the addresses."""
    loader = new_loader()
    loaded, document = load_bench(bench, loader)
    truth = load_scene(scene, loader)
    if Path(out).exists() and any(Path(out).samefile(source) for source in loader.copies):
        raise InputError(f"{out}: is one of the files being simulated. Choose another name for the served bench.")
    with document.locating():
        simulation = simulate(loaded, truth, RealClock(), say, host)
    with simulation, serving_in_threads(simulation.servers, simulation.world.clock):
        served = yaml.safe_dump(simulation.bench.dump(), sort_keys=False, allow_unicode=True)
        write_output(Path(out), (_SERVED_HEADING + served).encode())
        entries = simulation.bench.instruments.by_role()
        yield {role: str(entries[role].address) for role in simulation.instruments}
