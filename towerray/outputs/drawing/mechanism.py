"""A drawing of a mechanism, with its nodes' names and the loose ones marked."""

import textwrap

import numpy as np

from towerray.errors import MechanismError
from towerray.model import Design, Floats, Problem
from towerray.model.text import printable
from towerray.outputs.drawing.flat import Drawing, Font, Label, Pen, Ring
from towerray.outputs.drawing.palette import FAILING, MUTED
from towerray.outputs.drawing.projection import projected, supported_nodes, upright

# In pixels. The drawing grows until a usual member has room for names at its ends.
USUAL_MEMBER, SMALLEST, LARGEST = 130, 360, 12_000
MARGIN, LEAST_WIDTH, LINE, LETTER = 40, 640, 16, 6.5
SWAY = 0.25  # the furthest movement drawn, as a share of a usual member
SIGHTS = {2: (0, 0), 3: (32, 14)}  # the turn and the tilt, by the structure's dimensions
PLAIN, LOOSE = Font(12), Font(12, FAILING, bold=True)
KEY = "Red rings mark the loose nodes, and dashed lines show one way in which they can move."


def mechanism_motion(problem: Problem, error: MechanismError) -> tuple[list[int], Floats]:
    """Return the loose nodes, the furthest first, and every node's upright movement."""
    structure = problem.structure
    rows = {name: row for row, name in enumerate(structure.node_names)}
    loose = [rows[name] for name in error.nodes]
    motion = np.zeros(structure.origin.shape)
    if error.motion:
        motion[loose] = error.motion
    return loose, upright(motion, structure.dimensions)


def mechanism_drawing(problem: Problem, design: Design, error: MechanismError) -> Drawing:
    """Draw the structure under the error's message, with one way in which it can move."""
    structure = problem.structure
    sight = SIGHTS[structure.dimensions]
    points = projected(upright(structure.coordinates(design.values), structure.dimensions), *sight)
    loose, motion = mechanism_motion(problem, error)
    names = list(map(printable, structure.node_names))

    size = np.ptp(points, axis=0).max() or 1
    usual = np.median(structure.lengths(design.values))
    scale = np.clip(USUAL_MEMBER * size / usual, SMALLEST, LARGEST) / size
    rest = points * scale
    moved = rest + projected(motion, *sight) * SWAY * usual * scale
    low, high = np.minimum(rest, moved).min(axis=0), np.maximum(rest, moved).max(axis=0)
    width = max(LEAST_WIDTH, high[0] - low[0] + 2 * MARGIN + LETTER * max(map(len, names)))
    message = _message(f"{problem.name}: {error}", width)
    top = LINE * (len(message) + 1) + MARGIN
    rest, moved = (spots - low + [MARGIN, top] for spots in (rest, moved))

    drawing = Drawing(problem.name, width, top + high[1] - low[1] + MARGIN)
    drawing.supports = list(rest[supported_nodes(structure.fixed, structure.dimensions)])
    drawing.add_lines(rest[structure.ends], Pen(MUTED))
    stirred = structure.ends[np.isin(structure.ends, loose).any(axis=1)]
    drawing.add_lines(moved[stirred], Pen(FAILING, dashes="4 4"))
    for node in loose:
        drawing.rings.append(Ring(rest[node], 6, Pen(FAILING), "#f5c9c7", title=names[node]))
    drawing.labels = message + _name_labels(names, rest, loose)
    return drawing


def _message(text: str, width: float) -> list[Label]:
    lines = []
    for paragraph in (*text.splitlines(), KEY):
        lines += textwrap.wrap(printable(paragraph), int((width - 2 * LINE) / LETTER))
    return [
        Label(line, (LINE, LINE * (row + 1.25)), PLAIN, "start") for row, line in enumerate(lines)
    ]


def _name_labels(names: list[str], spots: Floats, loose: list[int]) -> list[Label]:
    """Put each name above its node, or below it if that place is taken. Loose nodes go first."""
    fonts = dict.fromkeys(loose, LOOSE)
    taken = np.full((len(names), 3), np.nan)  # left, right and middle
    labels = []
    for node in dict.fromkeys([*loose, *range(len(names))]):
        left, y = spots[node] + [8, -10]
        right = left + LETTER * len(names[node])
        beside = taken[(taken[:, 0] < right) & (taken[:, 1] > left), 2]
        y = next((y + drop for drop in (0, 20, -12, 32) if all(abs(beside - y - drop) >= 11)), y)
        taken[node] = left, right, y
        labels.append(Label(names[node], (left, y), fonts.get(node, PLAIN), "start", kind="names"))
    return labels
