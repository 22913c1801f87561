"""One-off conversions between levels, densities and fields."""

import math

from rfbench.analysis.fields import antenna_factor_db, distance_gain_db, eirp_dbm
from rfbench.core.curves import ANTENNA_FACTOR
from rfbench.core.errors import InputError
from rfbench.core.powers import Power
from rfbench.core.quantities import FREQUENCY, IMPEDANCE, LENGTH, Dimension, dbuv_above_dbm, fold_unit


def convert(
    quantity: str,
    unit: str,
    *,
    impedance: str | None = None,
    distance: str | None = None,
    bandwidth: str | None = None,
    antenna: str | None = None,
    frequency: str | None = None,
) -> float:
    """A quantity in another unit, as in `convert("110 dBuV", "dBm", impedance="75 ohm")`.

    Between a field and a power, the power is the EIRP; with an `antenna`, it is what that antenna delivers.
    """
    source, target = Power.parse(quantity), Power.parse(f"1 {unit}")

    def given(dimension: Dimension, text: str | None, option: str) -> float:
        if text is None:
            raise InputError(
                f"Going from {quantity} to {unit} needs the {option}. Add --{option} '{dimension.example}'."
            )
        if (value := dimension.parse(text)) <= 0:
            raise InputError(f"--{option} must be above zero.")
        return value

    def above_dbm(power: Power) -> float:
        if power.unit == "dBuV":
            return dbuv_above_dbm(given(IMPEDANCE, impedance, "impedance"))
        if power.unit == "dBm":
            return 0.0
        if antenna is None:
            return -float(eirp_dbm(0, power.at_m or given(LENGTH, distance, "distance")))
        rating, rating_unit = ANTENNA_FACTOR.parse(antenna)
        if rating_unit == "dBi":
            rating = float(antenna_factor_db(rating, given(FREQUENCY, frequency, "frequency")))
        return dbuv_above_dbm(50) + rating

    def width_hz(power: Power) -> float:
        return power.per_hz if isinstance(power.per_hz, float) else given(FREQUENCY, bandwidth, "bandwidth")

    value = source.value
    if source.unit != target.unit:
        if antenna is None and {source.unit, target.unit} == {"dBuV", "dBuV/m"}:
            raise InputError("Going between a field and a voltage needs the antenna. Add --antenna '2.15 dBi'.")
        value += above_dbm(target) - above_dbm(source)
    elif target.at_m is not None:
        value += float(distance_gain_db(source.at_m or given(LENGTH, distance, "distance"), target.at_m))
    if source.per_hz != target.per_hz:
        value += 10 * math.log10(width_hz(target) / width_hz(source))
    if fold_unit(unit).startswith("db"):
        return value - target.value + 1
    return math.pow(10, (value - target.value) / (20 if target.unit == "dBuV/m" else 10))
