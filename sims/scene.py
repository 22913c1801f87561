"""The scene file: the hidden truth of a simulated bench."""

from typing import Annotated, Literal

from pydantic import Field

from rfbench.core.curves import AntennaFactorCurve, FieldCurve, GainCurve, LossCurve
from rfbench.core.fields import (
    AngularSpeed,
    AnyLevel,
    Decibels,
    Duration,
    Length,
    Model,
    NotNegative,
    Ppm,
    Speed,
    written,
)


class DeviceScene(Model):
    """A leaking device. Its pattern follows from the seed; `field` sets how strong it is."""

    field: FieldCurve
    """The strongest field at 3 m, when fed with `at_input`."""
    at_input: AnyLevel
    strongest_of: Literal["axes", "faces"] = "axes"
    size_m: Length = written("12 cm")
    height_m: Length = written("1.5 m")


class PathScene(Model):
    """What the paths really do. Whatever is left out is as the bench file says."""

    antenna_factor: AntennaFactorCurve | None = None
    cable_loss: LossCurve | None = None
    preamp_gain: GainCurve | None = None
    feed_loss: LossCurve | None = None
    noise_figure_db: Annotated[Decibels, NotNegative] = written("2.4 dB")


class Timing(Model):
    turntable_deg_per_s: AngularSpeed = written("12 deg/s")
    mast_m_per_s: Speed = written("35 cm/s")
    polarization_s: Duration | None = None
    """3 s, or the mast's `settle` if the bench says that less is enough."""
    motor_start_s: Duration = written("0.1 s")
    retune_s: Duration = written("10 ms")
    sweep_overhead_s: Duration = written("5 ms")
    message_s: Duration = written("1 ms")
    remount_s: Duration = written("60 s")
    answer_s: Duration = written("5 s")


class Scene(Model):
    description: str = ""
    seed: Annotated[int, NotNegative] = 0
    device: DeviceScene | None = None
    paths: PathScene = Field(default_factory=PathScene)
    reference_offset_ppm: Ppm = written("1 ppm")
    timing: Timing = Field(default_factory=Timing)
