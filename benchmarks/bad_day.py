"""Runs under random faults and kills, each resumed to its end: python benchmarks/bad_day.py [RUNS]"""

import collections
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from campaign import one_run


def attempt(seed: int) -> collections.Counter[str]:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return one_run(Path(scratch), seed) + collections.Counter(["right"])
        except AssertionError as error:
            print(f"seed {seed}: {error}", flush=True)
            return collections.Counter(["WRONG"])


if __name__ == "__main__":
    import scipy.special  # noqa: F401 - loaded once here, not in every child

    with ProcessPoolExecutor(4) as pool:
        total = sum(pool.map(attempt, range(int(sys.argv[1]) if sys.argv[1:] else 1000)), collections.Counter())
    print("\n".join(f"{count:>7,} {what}" for what, count in total.items()))
    sys.exit(bool(total["WRONG"]))
