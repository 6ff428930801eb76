"""A Matplotlib chart as inline SVG, which needs no script and prints sharp.

No user's text enters a chart: titles and legends are the page's own HTML.
"""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from towerray.outputs.drawing.palette import MUTED, RULE

SIZE_INCHES = (5.2, 2.7)
FRAME = (0.135, 0.16, 0.825, 0.8)  # fixed, so that charts line up and need no layout pass
STYLE = {
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "towerray",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": RULE,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "lines.linewidth": 1.4,
}
NO_METADATA: dict[str, Any] = dict.fromkeys(("Creator", "Date", "Format", "Type"))


@dataclass(frozen=True)
class Chart:
    """A chart for a page, with the title and the note that the page sets around it."""

    title: str
    note: str
    svg: Markup


def chart(title: str, note: str, x_label: str, draw: Callable[[Axes], object]) -> Chart:
    """Return the chart that `draw` makes on axes in the report's style."""
    with style.context(["default", STYLE]):
        figure = Figure(SIZE_INCHES)
        axes = figure.add_axes(FRAME)
        axes.set_xlabel(x_label)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.8g}"))
        draw(axes)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=NO_METADATA, transparent=True)
    return Chart(title, note, _inline(text.getvalue()))


def _inline(document: str) -> Markup:
    """Drop the prologue, and what would clash on a page: a global style, repeated ids, a font."""
    svg = document[document.index("<svg") :]
    svg = re.sub(r"<style.*?</style>", "", svg, flags=re.DOTALL)
    return Markup(re.sub(r'(?<=<g) id="[^"]*"|font-family: [^;"]*;?| xmlns[:\w]*="[^"]*"', "", svg))
