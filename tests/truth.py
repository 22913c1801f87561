"""A scene's hidden truth, for checking results against it."""

import math

from rfbench.api.inputs import load_bench, load_scene, new_loader
from rfbench.core.clock import VirtualClock
from rfbench.sims.world import World


def world_of(bench, scene):
    loader = new_loader()
    return World(load_scene(scene, loader), load_bench(bench, loader)[0], VirtualClock())


def true_fields_dbuv_m(table, scene, bench="chamber"):
    """At 3 m, for a device fed at its scene's `at_input`."""
    chamber, fields = world_of(bench, scene).chamber, []
    for row in table.to_dict("records"):
        mounting = row.get("axis") or row["face"]
        place = mounting, row.get("angle_deg", 0.0), 3.0, 1.5
        field_v_per_m = chamber.device(mounting).field_v_per_m(row["frequency_hz"], row["polarization"], *place)
        fields.append(20 * math.log10(field_v_per_m * 1e6))
    return fields
