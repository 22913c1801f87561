"""Wall time and peak memory of the demo, and the accuracy of scans against their scenes' truth.

Run on Linux or macOS: python benchmarks/rehearsal.py
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from rfbench import api
from support import COMMAND, SMALL, rehearse, variant
from truth import true_fields_dbuv_m

SCENES = 100


def demo(folder: Path) -> None:
    started_s = time.perf_counter()
    subprocess.run([*COMMAND, "demo", "--out", folder], check=True, capture_output=True)
    wall_s = time.perf_counter() - started_s
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    bench_s = api.analyze(folder / "booster.run").summary()["bench_time_s"]
    print(f"demo: {wall_s:.1f} s, {peak_mb:.0f} MB, {bench_s / wall_s:.0f} times faster than its bench time")


def accuracy(folder: Path) -> None:
    errors_db = []
    for seed in range(SCENES):
        scene = variant(folder, "scene", "booster", {"seed": seed, "device.field": f"{38 + seed % 25} dBuV/m"})
        rbw = ("300 kHz", "100 kHz")[seed % 2]
        table = rehearse(folder, scene=scene, overrides=SMALL | {"angle_step": "30 deg", "rbw": rbw}).table
        truth = pd.Series(true_fields_dbuv_m(table, scene))
        errors_db += list((table.field_dbuv_m - truth)[truth > table.noise_dbuv_m + 15].abs())
    print(f"accuracy: {len(errors_db):,} readings in {SCENES} scenes, largest error {max(errors_db):.2f} dB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        demo(Path(scratch))
        accuracy(Path(scratch))
