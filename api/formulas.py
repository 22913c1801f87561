"""The calculations behind studies, as pure functions that take arrays. These names are public too."""

from rfbench.analysis.fields import antenna_factor_db, eirp_dbm, field_from_eirp_dbuv_m
from rfbench.analysis.noise import combined_cn_db, lowest_offset_db, remaining_cn_db
from rfbench.analysis.studies.formulas import (
    aggregate_dbm,
    breakpoint_m,
    earth_station_gain_dbi,
    free_space_distance_m,
    free_space_loss_db,
    plane_earth_distance_m,
    plane_earth_field_dbuv_m,
    power_density_mw_cm2,
    safe_distance_m,
)

__all__ = [
    "aggregate_dbm",
    "antenna_factor_db",
    "breakpoint_m",
    "combined_cn_db",
    "earth_station_gain_dbi",
    "eirp_dbm",
    "field_from_eirp_dbuv_m",
    "free_space_distance_m",
    "free_space_loss_db",
    "lowest_offset_db",
    "plane_earth_distance_m",
    "plane_earth_field_dbuv_m",
    "power_density_mw_cm2",
    "remaining_cn_db",
    "safe_distance_m",
]
