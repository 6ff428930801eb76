"""A picture of a mechanism, with its nodes' names and the loose ones marked.

The names are SVG text, so that they can be searched for, and show in any script.
"""

import textwrap
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from towerray.errors import InputError, MechanismError
from towerray.mechanics.reference import solve
from towerray.model import Design, Floats, Problem
from towerray.model.text import printable
from towerray.outputs.drawing.overlays import mechanism_motion, upright
from towerray.outputs.drawing.palette import FAILING, INK, MUTED
from towerray.outputs.drawing.svg import projected

# In pixels. The picture grows until a usual member has room for names at its ends.
USUAL_MEMBER, SMALLEST, LARGEST = 130, 360, 12_000
MARGIN, LEAST_WIDTH, LINE, LETTER = 40, 640, 16, 6.5
SWAY = 0.25  # the furthest movement drawn, as a share of a usual member
KEY = "Red rings mark the loose nodes, and dashed lines show one way in which they can move."


def mechanism_picture(problem: Problem, design: Design) -> str | None:
    """None unless the design is a mechanism."""
    try:
        solve(problem, design)
    except InputError as error:
        return _picture(problem, design, error) if isinstance(error, MechanismError) else None
    return None


def _picture(problem: Problem, design: Design, error: MechanismError) -> str:
    view = (0, 0) if problem.structure.dimensions == 2 else (32, 14)
    points = projected(
        upright(problem.structure.coordinates(design.values), problem.structure.dimensions), *view
    )
    loose, motion = mechanism_motion(problem, error)
    names = list(map(printable, problem.structure.node_names))
    size, usual = (
        np.ptp(points, axis=0).max() or 1,
        np.median(problem.structure.lengths(design.values)),
    )
    scale = np.clip(USUAL_MEMBER * size / usual, SMALLEST, LARGEST) / size
    rest = points * [scale, -scale]
    moved = rest + projected(motion, *view) * [1, -1] * SWAY * usual * scale
    low, high = np.minimum(rest, moved).min(axis=0), np.maximum(rest, moved).max(axis=0)
    width = max(LEAST_WIDTH, high[0] - low[0] + 2 * MARGIN + LETTER * max(map(len, names)))
    lines = [
        line
        for text in (*f"{problem.name}: {error}".splitlines(), KEY)
        for line in textwrap.wrap(printable(text), int((width - 2 * LINE) / LETTER))
    ]
    top = LINE * (len(lines) + 1) + MARGIN
    rest, moved = (spots - low + [MARGIN, top] for spots in (rest, moved))
    height = top + high[1] - low[1] + MARGIN

    svg = Element("svg", xmlns="http://www.w3.org/2000/svg")
    _set(svg, viewBox=f"0 0 {width:.0f} {height:.0f}", width=round(width), height=round(height))
    _set(svg, font_family="sans-serif", font_size=12, fill=INK)
    _add(svg, "rect", width="100%", height="100%", fill="#fff")
    for row, line in enumerate(lines):
        _add(svg, "text", x=LINE, y=LINE * (row + 1.5)).text = line
    feet = rest[problem.structure.fixed[:, : problem.structure.dimensions].any(axis=1)]
    _add(svg, "path", d="".join(f"M{x:.1f} {y:.1f}l6 10h-12z" for x, y in feet), fill=MUTED)
    _add(svg, "path", d=_strokes(rest[problem.structure.ends]), stroke=MUTED)
    stirred = problem.structure.ends[np.isin(problem.structure.ends, loose).any(axis=1)]
    _add(svg, "path", d=_strokes(moved[stirred]), stroke=FAILING, stroke_dasharray="4 4")
    rings = _add(svg, "g", id="loose", fill=FAILING, fill_opacity=0.25, stroke=FAILING)
    for node in loose:
        ring = _add(rings, "circle", cx=rest[node, 0].round(1), cy=rest[node, 1].round(1), r=6)
        _add(ring, "title").text = names[node]
    _write_names(_add(svg, "g", id="names"), names, rest, loose)
    return tostring(svg, encoding="unicode") + "\n"


def _write_names(parent: Element, names: list[str], spots: Floats, loose: list[int]) -> None:
    """Each name stands above its node, or below it if that place is taken. Loose nodes go first."""
    marked, taken = set(loose), np.full((len(names), 3), np.nan)  # left, right and baseline
    for node in dict.fromkeys([*loose, *range(len(names))]):
        left, y = spots[node] + [8, -6]
        right = left + LETTER * len(names[node])
        beside = taken[(taken[:, 0] < right) & (taken[:, 1] > left), 2]
        y = next((y + drop for drop in (0, 20, -12, 32) if all(abs(beside - y - drop) >= 11)), y)
        taken[node] = left, right, y
        label = _add(parent, "text", x=round(left, 1), y=round(y, 1))
        label.text = names[node]
        if node in marked:
            _set(label, fill=FAILING, font_weight="bold")


def _strokes(members: Floats) -> str:
    return "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*m) for m in members.reshape(-1, 4))


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return _set(SubElement(parent, tag), **attributes)


def _set(element: Element, **attributes: object) -> Element:
    element.attrib |= {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    return element
