"""From a level at the analyzer to a field strength and a radiated power."""

import numpy as np
from numpy.typing import ArrayLike

from rfbench.core.bench import Receive
from rfbench.core.curves import Floats
from rfbench.core.limits import EmissionLimit
from rfbench.core.quantities import dbuv_above_dbm

REFERENCE_DISTANCE_M = 3.0


def received_field_dbuv_m(level_dbm: ArrayLike, frequency_hz: ArrayLike, receive: Receive) -> Floats:
    """The field at the antenna."""
    return (
        np.asarray(level_dbm, dtype=np.float64)
        + dbuv_above_dbm(50)
        + receive.antenna_factor.at(frequency_hz)
        + receive.cable_loss.at(frequency_hz)
        - receive.preamp_gain.at(frequency_hz)
    )


def distance_gain_db(from_m: ArrayLike, to_m: ArrayLike = REFERENCE_DISTANCE_M) -> Floats:
    """What a far field gains on moving between two distances."""
    return np.asarray(20 * np.log10(np.divide(from_m, to_m)))


def eirp_dbm(field_dbuv_m: ArrayLike, distance_m: ArrayLike = REFERENCE_DISTANCE_M) -> Floats:
    """From E = √(30 P) / d."""
    return np.asarray(np.add(field_dbuv_m, 20 * np.log10(distance_m)) - 90 - 10 * np.log10(30))


def field_from_eirp_dbuv_m(power_dbm: ArrayLike, distance_m: ArrayLike = REFERENCE_DISTANCE_M) -> Floats:
    return np.asarray(np.subtract(power_dbm, eirp_dbm(0.0, distance_m)))


def limit_dbuv_m(limit: EmissionLimit, frequency_hz: ArrayLike, signal_bandwidth_hz: float | None) -> Floats:
    """The limit as a field at 3 m; NaN outside its ranges, and the tighter value where two meet.

    A tone that stands for a channel of `signal_bandwidth_hz` may exceed a narrower limit by the
    ratio of the bandwidths, since the real signal spreads its power over the channel.
    """
    frequencies_hz = np.asarray(frequency_hz, dtype=np.float64)
    tightest = np.full(frequencies_hz.shape, np.nan)
    for part in limit.ranges:
        if part.field_dbuv_m is not None:
            value = part.field_dbuv_m + distance_gain_db(limit.distance_m)
        else:
            assert part.eirp_dbm is not None
            value = field_from_eirp_dbuv_m(part.eirp_dbm)
        if signal_bandwidth_hz and part.bandwidth_hz:
            value = value + 10 * np.log10(max(signal_bandwidth_hz / part.bandwidth_hz, 1))
        tightest = np.where(part.covers(frequencies_hz), np.fmin(tightest, value), tightest)
    return tightest
