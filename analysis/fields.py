"""From a level at the analyzer to a field strength and a radiated power."""

import numpy as np
from numpy.typing import ArrayLike

from rfbench.core.bench import Receive
from rfbench.core.curves import Curve, Floats
from rfbench.core.errors import InputError
from rfbench.core.limits import EmissionLimit
from rfbench.core.quantities import LIGHT_M_PER_S, dbuv_above_dbm

REFERENCE_DISTANCE_M = 3.0
_FREE_SPACE_OHM = 120 * np.pi


def antenna_factor_db(gain_dbi: ArrayLike, frequency_hz: ArrayLike) -> Floats:
    """In dB/m, into 50 Ω."""
    wavelength_m = LIGHT_M_PER_S / np.asarray(frequency_hz, dtype=np.float64)
    return np.asarray(10 * np.log10(4 * np.pi * _FREE_SPACE_OHM / 50 / wavelength_m**2) - np.asarray(gain_dbi))


def factor_db(antenna: Curve, frequency_hz: ArrayLike, polarization: ArrayLike | None) -> Floats:
    """From an antenna's factor or its gain."""
    values = antenna.at(frequency_hz)
    own_db = antenna_factor_db(values, frequency_hz) if antenna.unit == "dBi" else values
    if antenna.vertical is None:
        return own_db
    if polarization is None:
        raise InputError('the antenna factor differs by polarization. Say which, as in --set "polarization=H".')
    return np.where(np.asarray(polarization) == "V", factor_db(antenna.vertical, frequency_hz, None), own_db)


def received_field_dbuv_m(
    level_dbm: ArrayLike, frequency_hz: ArrayLike, receive: Receive, polarization: ArrayLike | None
) -> Floats:
    """The field at the antenna."""
    return (
        np.asarray(level_dbm, dtype=np.float64)
        + dbuv_above_dbm(50)
        + factor_db(receive.antenna_factor, frequency_hz, polarization)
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
            value = part.field_dbuv_m + distance_gain_db(part.distance_m or limit.distance_m)
            if part.end_field_dbuv_m is not None:
                along = np.log(np.maximum(frequencies_hz, part.low_hz) / part.low_hz) / np.log(
                    part.high_hz / part.low_hz
                )
                value = value + along * (part.end_field_dbuv_m - part.field_dbuv_m)
        else:
            assert part.eirp_dbm is not None
            value = field_from_eirp_dbuv_m(part.eirp_dbm)
        if signal_bandwidth_hz and part.bandwidth_hz:
            value = value + 10 * np.log10(max(signal_bandwidth_hz / part.bandwidth_hz, 1))
        tightest = np.where(part.covers(frequencies_hz), np.fmin(tightest, value), tightest)
    return tightest
