"""The look of every plot: told apart by line and marker as well as by colour."""

import functools
import io
import warnings
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter
from rich.cells import cell_len

from rfbench.reports.document import Plot
from rfbench.reports.language import Language

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"
_JAPANESE_FONTS = ("Yu Gothic", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic")
LIMIT: dict[str, Any] = {"color": "black", "linewidth": 2}
NOISE: dict[str, Any] = {"color": "#777777", "linestyle": ":", "linewidth": 1.4}

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "text.parse_math": False,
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


def as_svg(plot: Plot, language: Language) -> str:
    # A missing glyph affects only Matplotlib's measuring; the browser draws the text.
    with matplotlib.rc_context(_STYLE | {"font.family": _font_families()}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(8.5, plot.height_in), layout="constrained")
        plot.draw(figure)
        for axes in figure.axes:
            for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
                text.set_text("\n".join(map(language, text.get_text().split("\n"))))
            if isinstance(ticks := axes.yaxis.get_major_formatter(), FixedFormatter):
                ticks.seq = list(map(language, ticks.seq))
        entries = {
            language(label): handle
            for axes in figure.axes
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if entries:
            columns = max(1, min(len(entries), 115 // (max(map(cell_len, entries)) + 9)))
            figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
        svg = io.StringIO()
        figure.savefig(svg, format="svg", dpi=150, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "<svg" + svg.getvalue().partition("<svg")[2]


@functools.cache
def _font_families() -> list[str]:
    """With a Japanese font, where there is one, for Matplotlib to measure Japanese text by."""
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(family for family in _JAPANESE_FONTS if family in installed), "sans-serif"]
