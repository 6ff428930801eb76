"""A picture of a design beside the start, to one scale and coloured by utilisation."""

import io
from collections import Counter
from dataclasses import dataclass

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from towerray.model import Design, Floats
from towerray.model.text import plural, printable
from towerray.outputs.drawing.palette import (
    FAILING,
    INK,
    MUTED,
    RULE,
    UTILISATION_BANDS,
    utilisation_band,
)
from towerray.outputs.drawing.svg import projected, upright_points
from towerray.outputs.html.chart import NO_METADATA
from towerray.outputs.tables.design import graded_sections
from towerray.outputs.tables.stability_text import factor_text, reached_text
from towerray.verdict.check import Check, analysed
from towerray.verdict.saving import saving_text

# In inches.
TALLEST, WIDEST, NARROWEST_PANEL, GAP = 3.9, 9.0, 1.45, 0.3
LEFT, RIGHT, BELOW, ABOVE = 0.6, 1.5, 0.6, 0.15
BANNER = 0.45
STYLE = {"font.size": 9, "svg.hashsalt": "towerray", "text.color": INK, "path.snap": False}


@dataclass(frozen=True)
class Panel:
    check: Check
    title: str
    caption: str
    turn: float = 0  # degrees round the upright axis
    tilt: float = 0

    @property
    def points(self) -> Floats:
        """Projected, in the file's unit of length."""
        seen = projected(upright_points(self.check), self.turn, self.tilt)
        return seen / self.check.problem.units.metres


def svg_picture(check: Check) -> str:
    """Draw a design, beside the problem's start design if it is another."""
    first = check.problem.start_design()
    return svg_beside(check, None if _has_design(check, first) else analysed(check.problem, first))


def svg_beside(check: Check, start: Check | None) -> str:
    panels = _panels(check, start)
    spans = np.array([np.ptp(panel.points[:, 0]) for panel in panels])
    heights = np.concatenate([panel.points[:, 1] for panel in panels])
    with np.errstate(divide="ignore"):
        inches = min(TALLEST / np.ptp(heights), WIDEST / spans.sum())  # for each unit of length
    widths = np.maximum(spans * inches, NARROWEST_PANEL) + GAP
    width, height = widths.sum(), max(np.ptp(heights) * inches, 1.2)
    banner = _banner(check)
    size = np.array([LEFT + width + RIGHT, BELOW + height + ABOVE + (BANNER if banner else 0)])
    with style.context(["default", STYLE]):
        figure = Figure(tuple(size))
        axes = figure.add_axes((LEFT / size[0], BELOW / size[1], *([width, height] / size)))
        axes.set(xlim=(0, width / inches), ylim=heights.min() + np.array([0, height / inches]))
        for panel, middle in zip(panels, (widths.cumsum() - widths / 2) / inches, strict=True):
            _draw(axes, panel, middle)
        _annotate(axes, check.problem.units.length)
        figure.text(1 - (RIGHT - 0.1) / size[0], 0.15 / size[1], _steels(check), color=MUTED)
        if banner:
            corner = 0.1 / size[0], 1 - 0.1 / size[1]
            figure.text(*corner, banner, color=FAILING, weight="bold", va="top")
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=NO_METADATA | {"Description": _schedule(check)})
    return text.getvalue()


def _has_design(check: Check, design: Design) -> bool:
    shown = check.assessment.design
    return np.array_equal(design.values, shown.values) and np.array_equal(
        design.sections, shown.sections
    )


def _panels(check: Check, start: Check | None) -> list[Panel]:
    panels = [Panel(check, "Design", _figures(check))]
    if start and start.design != check.design:
        panels = [
            Panel(start, "Start" if start.sections_chosen else "Default start", _figures(start)),
            Panel(check, saving_text(check, start) or "Design", _figures(check)),
        ]
    if check.problem.structure.dimensions == 3:
        panels += [Panel(check, "", "side view", 90), Panel(check, "", "3D view", 32, 10)]
    return panels


def _schedule(check: Check) -> str:
    sections = "; ".join(f"{group}: {s}" for group, s in graded_sections(check).items())
    warning = check.stability.warning
    return printable(f"Warning: {warning}. {sections}" if warning else sections)


def _banner(check: Check) -> str | None:
    """Without the user's names, which the description has."""
    stability = check.stability
    if not stability.concern:
        return None
    figure = f"buckling factor {factor_text(stability.buckling_factor)}"
    if stability.reached < 1:
        figure = f"gives way at {reached_text(stability.reached)}"
    return f"Warning: this design is {stability.concern}\nStability is not checked; {figure}"


def _steels(check: Check) -> str:
    """A line for each grade, with the number of groups that have it."""
    counts = Counter(filter(None, check.grades.values()))
    return "\n".join(f"{grade}: {plural(count, 'group')}" for grade, count in counts.items())


def _figures(check: Check) -> str:
    weight = f"{check.weight:,.{0 if check.weight >= 1000 else 2}f} {check.problem.units.mass}"
    if check.feasible and check.stability.concern:
        return f"{weight}, unsafe"
    return f"{weight}, {'passes' if check.feasible else 'fails'}"


def _draw(axes: Axes, panel: Panel, middle: float) -> None:
    problem, assessment, points = panel.check.problem, panel.check.assessment, panel.points
    points[:, 0] += middle - (points[:, 0].min() + points[:, 0].max()) / 2
    areas = problem.sizing.catalog.area[assessment.design.sections][problem.structure.member_group]
    thickest = np.clip(45 / np.sqrt(len(areas)), 1.7, 4)
    widths = np.maximum(thickest * np.sqrt(areas / problem.sizing.catalog.area.max()), 0.45).round(
        1
    )
    bands = utilisation_band(assessment.member_utilisation)
    # One broken line for each look keeps the file small. The most used members come last, on top.
    strokes = np.pad(
        points[problem.structure.ends], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan
    )
    for band, width in sorted(set(zip(bands.tolist(), widths.tolist(), strict=True))):
        x, y = strokes[(bands == band) & (widths == width)].reshape(-1, 2).T
        colour = UTILISATION_BANDS[band].colour
        axes.plot(x, y, color=colour, linewidth=width, solid_capstyle="round", clip_on=False)
    for text, drop, weight in ((panel.title, -18, "bold"), (panel.caption, -31, "normal")):
        axes.annotate(
            text,
            (middle, 0),
            (0, drop),
            axes.get_xaxis_transform(),
            "offset points",
            ha="center",
            weight=weight,
        )


def _annotate(axes: Axes, unit: str) -> None:
    axes.set(frame_on=False, xticks=[], axisbelow=True)
    axes.grid(axis="y", color=RULE, linewidth=0.5)
    axes.tick_params(length=0, labelcolor=MUTED, labelsize=8)
    axes.yaxis.set_major_formatter(f"{{x:z,g}} {unit}")
    axes.legend(
        [Line2D([], [], color=band.colour, linewidth=3) for band in UTILISATION_BANDS],
        [band.label for band in UTILISATION_BANDS],
        title="Utilisation",
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=1.3,
    )
