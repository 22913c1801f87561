"""The result sections of an outcome that is plain data."""

import functools
import itertools
from typing import Any

from matplotlib.figure import Figure

from rfbench.analysis.outcome import Chart, Outcome
from rfbench.reports.columns import Column, as_table
from rfbench.reports.document import Plot, Section
from rfbench.reports.plotting import LIMIT, series

_MOST_MARKED_POINTS = 150


def findings_sections(findings: Outcome) -> list[Section]:
    charts = [chart for chart in findings.charts if len(chart.table)]
    return [
        *(Section(chart.title, [Plot("", functools.partial(_draw, chart))]) for chart in charts),
        *(Section(title, [as_table(table)]) for title, table in findings.tables.items() if len(table)),
    ]


def _draw(chart: Chart, figure: Figure) -> None:
    axes, x, table = figure.subplots(), Column.named(chart.x), chart.table.sort_values(chart.x, kind="stable")
    groups = [("", table)]
    if chart.by:
        by = Column.named(chart.by)
        groups = [(f"{by.cell(key)} {by.unit}".strip(), part) for key, part in table.groupby(chart.by, sort=False)]
    for index, ((group, part), name) in enumerate(itertools.product(groups, chart.y)):
        y = Column.named(name)
        label = ", ".join(filter(None, [group, y.label if len(chart.y) > 1 else ""]))
        style: dict[str, Any] = series(index) | ({"marker": ""} if len(part) > _MOST_MARKED_POINTS else {})
        axes.plot(part[chart.x] / x.size, part[name].astype(float) / y.size, label=label or None, **style)
    if chart.limit and table[chart.limit].notna().any():
        axes.plot(table[chart.x] / x.size, table[chart.limit].astype(float), label="Limit", **LIMIT)
    first = Column.named(chart.y[0])
    axes.set(xlabel=x.heading, ylabel=first.heading if len(chart.y) == 1 else first.unit)
    for axis, is_log, name in ((axes.xaxis, chart.log_x, "xscale"), (axes.yaxis, chart.log_y, "yscale")):
        if is_log:
            axes.set(**{name: "log"})
            axis.set(major_formatter=lambda value, _: f"{value:g}", minor_formatter=lambda *_: "")
