"""Correct and judge saved sweeps, and write a report and a spreadsheet.

python post_process.py BENCH.yaml FILE_OR_FOLDER ...
"""

import sys

from rfbench import api

bench, *files = sys.argv[1:]
result = api.analyze(*files, bench=bench, limit="jp-satellite-if", options={"rbw": "1 MHz", "distance": "3 m"})
print(result, *result.errors.values(), sep="\n")
print(api.report(result, out="sweeps.html", lang="ja"))
print(api.export(result, out="sweeps.xlsx"))
