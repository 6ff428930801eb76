"""The loading tree: the point loads of each load case, on an outline of the structure."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from towerray.model import Floats, Indices, Problem
from towerray.outputs.drawing.flat import Drawing, Font, Label, Pen, Strokes, arrow
from towerray.outputs.drawing.palette import ACCENT, GUIDE, MUTED, PALE
from towerray.outputs.drawing.projection import projected
from towerray.outputs.drawing.views import upright_points
from towerray.verdict.check import Check

MOST_TREES, MOST_NODES, LONGEST_NAME = 48, 14, 18
WIDTH, STEEL, MARGIN, LINE, ARROW = 370, (130, 170), 22, 22, 15  # pixels
# On the page, x runs to the right and z up. y runs into it, and is drawn slanting.
DIRECTIONS = {2: np.array([[1, 0], [0, -1]]), 3: np.array([[1, 0], [0.66, -0.66], [0, -1]])}
OUTLINE, LEADER, LOAD = Pen(PALE, 0.6), Pen(GUIDE, 0.5, "3 2"), Pen(ACCENT, 1.3)
NAMES, FORCES = Font(8.5, MUTED), Font(9.5)
LEFT, RIGHT = -1, 1


class LoadingTrees(NamedTuple):
    """One drawing for each set of point loads, titled with its load cases."""

    drawings: list[Drawing]
    left_out: int  # load cases


def loading_trees(check: Check) -> LoadingTrees | None:
    """Draw the part that holds the loaded nodes, for the load cases that govern most."""
    problem = check.basic_tower.problem
    is_loaded = problem.loading.loads.any(axis=(0, 2))
    if not is_loaded.any():
        return None
    points = projected(upright_points(check))
    members = _loaded_part(problem.structure.ends, points, points[is_loaded])
    shown = np.vstack([points[members].reshape(-1, 2), points[is_loaded]])
    low, high = shown.min(axis=0), shown.max(axis=0)
    scale = 1 / ((high - low) / STEEL).max()
    pixels = (points - ((low[0] + high[0]) / 2, low[1])) * scale + (WIDTH / 2, MARGIN)
    lines = np.unique(pixels[members].round(), axis=0)
    outline = Strokes(lines, OUTLINE, shared_as="tree-outline")
    height = (high - low)[1] * scale + 2 * MARGIN

    names = problem.loading.load_case_names
    drawn = _drawn_load_cases(check)
    drawings = []
    for cases in drawn:
        title = ", ".join(names[case] for case in cases)
        drawings.append(Drawing(title, WIDTH, height, strokes=[outline]))
        _add_loads(drawings[-1], problem, cases[0], pixels)
    return LoadingTrees(drawings, len(names) - sum(map(len, drawn)))


def _loaded_part(ends: Indices, points: Floats, loaded: Floats) -> Indices:
    """Return the members from just under the lowest load upward; in a small truss, all."""
    lowest = loaded[:, 1].max() + 0.08 * np.ptp(points, axis=0).max()
    members = ends[(points[ends, 1] <= lowest).all(axis=1)]
    if len(members) < 20 or len(ends) < 100:
        return ends
    return members


def _drawn_load_cases(check: Check) -> list[list[int]]:
    """Return the cases of each tree: those that differ only in self weight or wind on the body."""
    loading = check.basic_tower.problem.loading
    alike: dict[tuple[bytes, float], list[int]] = {}
    for case, loads in enumerate(loading.loads):
        alike.setdefault((loads.tobytes(), loading.safety_factors[case]), []).append(case)
    governs = Counter(item.hypothesis for item in check.governing)

    def times_governing(cases: list[int]) -> int:
        return sum(governs[loading.load_case_names[case]] for case in cases)

    return sorted(sorted(alike.values(), key=times_governing, reverse=True)[:MOST_TREES])


def _add_loads(tree: Drawing, problem: Problem, case: int, pixels: Floats) -> None:
    loading, dimensions = problem.loading, problem.structure.dimensions
    forces = loading.loads[case, :, :dimensions] / problem.units.newtons
    sizes = np.linalg.norm(forces, axis=1)
    nodes = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), MOST_NODES)]
    largest = abs(loading.loads).max() / problem.units.newtons
    decimals = int(np.clip(3 - np.floor(np.log10(largest or 1)), 0, 6))
    arrows, leaders = [], []
    free = {LEFT: 0.0, RIGHT: 0.0}  # the first line that is free on each side
    for node in nodes[np.lexsort((pixels[nodes, 0], pixels[nodes, 1].round()))]:
        at, parts = pixels[node], forces[node].round(decimals)
        side = int(np.sign(at[0] - WIDTH / 2))
        if abs(at[0] - WIDTH / 2) < 2:
            side = min(free, key=free.__getitem__)
        x, y = WIDTH / 2 + side * (STEEL[0] / 2 + ARROW + 4), max(at[1], free[side])
        free[side] = y + LINE
        name = _shortened(problem.structure.node_names[node])
        figures = ", ".join(_force_text(part, decimals) for part in parts)
        labels = [
            Label(name, (x, y - 5), NAMES, "start", kind="names"),
            Label(figures, (x, y + 5), FORCES, "start", kind="forces"),
        ]
        if side == LEFT:
            labels = [label._replace(anchor="end") for label in labels]
        tree.labels += labels
        leaders.append([at, (x - 2 * side, y)])
        for part, direction in zip(parts, DIRECTIONS[dimensions], strict=True):
            if part:
                arrows += arrow(at, np.sign(part) * direction, ARROW)
    tree.add_lines(leaders, LEADER)
    tree.add_lines(arrows, LOAD)
    tree.height = max(tree.height, *free.values())
    tree.note = f"× {loading.safety_factors[case]:g}"
    others = np.count_nonzero(sizes) - len(nodes)
    if others:
        tree.note += f"; {others:,} smaller loads are not drawn"


def _shortened(name: str) -> str:
    if len(name) <= LONGEST_NAME:
        return name
    return name[: LONGEST_NAME - 1] + "…"


def _force_text(force: float, decimals: int) -> str:
    if not force:
        return "0"
    return f"{force:.{decimals}f}".replace("-", "−")
