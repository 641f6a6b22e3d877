"""The look of the figures. They are drawn without pyplot, so they need no display."""
from __future__ import annotations

import warnings
from contextlib import contextmanager
from typing import Iterable, Iterator, NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

WIDTH = 6.5  # inches: the text block of a page
DPI = 200
LONGEST_LABEL = 40
LEGEND_CHARACTERS = 85  # that fit across a figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
LINES = matplotlib.cycler(linestyle=["-", "--", ":", "-."]) * matplotlib.cycler(color=COLOURS)

PAPER = {
    "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix", "font.size": 11,
    "axes.titlesize": 11, "axes.linewidth": 0.7, "axes.prop_cycle": LINES,
    "axes.formatter.use_mathtext": True, "axes.formatter.limits": (-3, 4), "axes.formatter.useoffset": False,
    "lines.linewidth": 1.2, "lines.markersize": 4, "legend.frameon": False, "legend.fontsize": 10,
    "xtick.direction": "in", "ytick.direction": "in", "xtick.top": True, "ytick.right": True,
    "xtick.labelsize": 10, "ytick.labelsize": 10, "agg.path.chunksize": 20000,
    # Journals refuse Type 3 fonts, and a fixed salt gives the same SVG for the same results.
    "pdf.fonttype": 42, "svg.hashsalt": "alula",
}


class Picture(NamedTuple):
    """A figure, the name of its file, and its caption in plain text."""
    name: str
    figure: Figure
    caption: str


@contextmanager
def paper_style() -> Iterator[None]:
    """The same figures whatever the user's matplotlibrc, and no warnings for glyphs that no font has."""
    with matplotlib.style.context(["default", PAPER]), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", message="Glyph|Matplotlib currently does not support")
        yield


def new_figure(height: float, width: float = WIDTH, layout: str | None = "constrained") -> Figure:
    figure = Figure(figsize=(width, height), dpi=DPI, layout=layout)
    FigureCanvasAgg(figure)
    return figure


def panels(count: int, columns: int = 1, height: float = 1.7, share_x: bool = True) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = new_figure(0.5 + height * rows)
    grid = list(figure.subplots(rows, columns, sharex=share_x, squeeze=False).flat)
    for unused in grid[count:]:
        unused.remove()
    figure.align_ylabels()
    return figure, grid[:count]


def line_style(index: int) -> dict[str, str]:
    """The colour and dashes of the index-th curve, for one that must look the same in several panels."""
    return dict(list(LINES)[index % len(LINES)])


def literal(text: str) -> str:
    """A user's text as a label: on one line, not too long, and never read as mathematics."""
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) > LONGEST_LABEL:
        text = "…" + text[1 - LONGEST_LABEL:]
    return text.replace("$", r"\$")


def add_legend(figure: Figure, lines: Iterable[Line2D], title: str | None = None) -> None:
    """One legend above all the panels, where it hides nothing. The figure grows to hold it."""
    by_label = {line.get_label(): line for line in lines}
    columns = max(1, LEGEND_CHARACTERS // (max(map(len, by_label)) + 6))
    # The labels go in afterwards, since Matplotlib drops one that starts with an underscore.
    legend = figure.legend(list(by_label.values()), ["label"] * len(by_label), loc="upper center", ncol=columns,
                           borderaxespad=0.1, columnspacing=1.5, title=title, title_fontsize=10)
    for text, label in zip(legend.get_texts(), by_label):
        text.set_text(label)
    panels_height = figure.get_figheight()
    figure.set_figheight(panels_height + legend.get_window_extent().height / figure.dpi)
    figure.get_layout_engine().set(rect=(0, 0, 1, panels_height / figure.get_figheight()))
