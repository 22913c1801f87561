"""Measure one splitter on a real bench, and write its report.

python automate_bench.py BENCH.yaml SERIAL_NUMBER
"""

import sys

from rfbench import api

bench, serial = sys.argv[1:]
try:
    result = api.run(
        "splitter-6face",
        bench,
        out=f"{serial}.run",
        overrides={"dut": {"name": "5-way splitter", "serial": serial}, "channels": ["BS-16", "BS-18"]},
    )
except api.RfbenchError as error:  # the bench has been made safe, or the message says that it has not
    sys.exit(f"{error}\nContinue with: rfbench resume {error.run_path}" if error.run_path else str(error))
print(result)
print(api.report(result, out=f"{serial}.html"))
