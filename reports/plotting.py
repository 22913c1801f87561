"""The look of every plot: told apart by line and marker as well as by colour."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rfbench.reports.document import Plot

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"
LIMIT: dict[str, Any] = {"color": "black", "linewidth": 2}
NOISE: dict[str, Any] = {"color": "#777777", "linestyle": ":", "linewidth": 1.4}

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "text.parse_math": False,
    "font.family": "sans-serif",
    "font.size": 9,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#dddddd",
    "legend.frameon": False,
    "lines.markersize": 3.5,
    "lines.linewidth": 1.3,
}


def series(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % 6], "linestyle": _DASHES[index % 4], "marker": _MARKERS[index % 6]}


def plot(caption: str, draw: Callable[[Figure], None], height_in: float = 3.6) -> Plot:
    # A missing glyph affects only Matplotlib's measuring; the browser draws the text.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(8.5, height_in), layout="constrained")
        draw(figure)
        entries = {
            label: handle
            for axes in figure.axes
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if entries:
            columns = max(1, min(len(entries), 130 // (max(map(len, entries)) + 8)))
            figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
        svg = io.StringIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return Plot("<svg" + svg.getvalue().partition("<svg")[2], caption)
