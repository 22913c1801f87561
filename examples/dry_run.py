"""Before booking the chamber: what does each angle step cost, and what does it find?"""

import tempfile
from pathlib import Path

from rfbench import api

with tempfile.TemporaryDirectory() as folder:
    for step_deg in (90, 45, 15):
        overrides = {"angle_step": f"{step_deg} deg", "channels": ["BS-16", "ND-23"]}
        result = api.rehearse("booster-3axis", "chamber", out=Path(folder, f"{step_deg}.run"), overrides=overrides)
        summary = result.summary()
        minutes, field_dbuv_m = summary["bench_time_s"] / 60, summary["peak"]["field_dbuv_m"]
        print(f"every {step_deg} deg: {minutes:.1f} min, highest field {field_dbuv_m:.1f} dBuV/m")
