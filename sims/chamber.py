"""The radiated path: generator, feed, device, free space, antenna, preamplifier, cable."""

import math
from typing import TYPE_CHECKING

from rfbench.core.bench import Bench
from rfbench.core.curves import Curve
from rfbench.core.documents import Loader
from rfbench.core.shipped import shipped
from rfbench.sims.device import Device, value_at
from rfbench.sims.scene import DeviceScene, Scene
from rfbench.sims.state import THERMAL_MW_PER_HZ, Spectrum, Tone, linear

if TYPE_CHECKING:
    from rfbench.sims.world import World

_NO_LOSS = Curve((0.0,), "dB")
_TYPICAL_HORN = Curve((24.0, 32.0), "dB/m", (1e9, 4e9))


class Chamber:
    def __init__(self, world: "World", bench: Bench) -> None:
        self._world = world
        paths, receive, feed = world.scene.paths, bench.receive, bench.feed
        self._antenna_factor = paths.antenna_factor or (receive.antenna_factor if receive else _TYPICAL_HORN)
        self._cable_loss = paths.cable_loss or (receive.cable_loss if receive else _NO_LOSS)
        self._preamp_gain = paths.preamp_gain or (receive.preamp_gain if receive else _NO_LOSS)
        self._feed_loss = paths.feed_loss or (feed.loss if feed else _NO_LOSS)
        self._feed_ohm = feed.impedance_ohm if feed else 50.0
        self._devices: dict[str, Device] = {}

    def device(self, mounting: str) -> Device:
        """A scene without a device gets a booster to turn on its axes, or a splitter to place by its faces."""
        name = "booster" if mounting in "XYZ" else "splitter"
        if name not in self._devices:
            scene = self._world.scene.device or _shipped_device(name)
            self._devices[name] = Device(scene, self._world.rng("device"))
        return self._devices[name]

    def spectrum(self, around_hz: float) -> Spectrum:
        """At the analyzer's input. The preamplifier sits at the antenna, ahead of the cable."""
        world, source = self._world, self._world.sources["generator"]
        gain, loss = (
            linear(value_at(self._preamp_gain, around_hz)),
            linear(value_at(self._cable_loss, around_hz)),
        )
        excess = gain * linear(world.scene.paths.noise_figure_db) - 1 if gain > 1 else 0.0
        noise_mw_per_hz = THERMAL_MW_PER_HZ * (1 + excess / loss)
        if not source.on or world.suffers("loose-feed", "generator"):
            return Spectrum(noise_mw_per_hz)
        frequency_hz = source.frequency_hz.value
        tone = Tone(world.true_frequency_hz(frequency_hz), self._received_mw(frequency_hz, source.level_dbm))
        return Spectrum(noise_mw_per_hz, [tone])

    def _received_mw(self, frequency_hz: float, generator_dbm: float) -> float:
        world = self._world
        device = self.device(world.mounting)
        fed_mw = linear(generator_dbm - value_at(self._feed_loss, frequency_hz))
        rated = device.scene.at_input
        rated_mw = linear(rated.value) if rated.unit == "dBm" else linear(rated.value) * 1e-9 / self._feed_ohm
        field_v_per_m = math.sqrt(fed_mw / rated_mw) * device.field_v_per_m(
            frequency_hz,
            world.polarization.value,
            world.mounting,
            world.turntable_deg.position,
            world.distance_m,
            world.mast_cm.position / 100,
        )
        antenna = self._antenna_factor
        if antenna.vertical and world.polarization.value == "V":
            antenna = antenna.vertical
        rating = linear(value_at(antenna, frequency_hz))
        if antenna.unit == "dBi":  # power density times effective area
            antenna_mw = 1e3 * field_v_per_m**2 / 376.73 * rating * (2.99792458e8 / frequency_hz) ** 2 / (4 * math.pi)
        else:
            antenna_mw = 1e3 * field_v_per_m**2 / rating / 50
        return antenna_mw * linear(value_at(self._preamp_gain, frequency_hz) - value_at(self._cable_loss, frequency_hz))


def _shipped_device(name: str) -> DeviceScene:
    device = Loader().open("scene", shipped("scene")[name]).validate(Scene).device
    assert device is not None
    return device
