"""The loading tree: the point loads of each load case, on an outline of the structure."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from towerray.model import Floats
from towerray.outputs.drawing.views import upright
from towerray.outputs.html.figures import Label, path
from towerray.verdict.check import Check

MOST_TREES, MOST_NODES = 48, 14
WIDTH, STEEL, MARGIN, LINE = 370, (130, 170), 22, 22  # pixels
ARROW = 15
# On the page, x runs to the right and z up. y runs into it, and is drawn slanting.
DIRECTIONS = np.array([[1, 0], [0.66, -0.66], [0, -1]])
LONGEST_NAME = 18


class Tree(NamedTuple):
    case: str
    note: str
    height: float
    paths: dict[str, str]
    labels: list[Label]
    names: list[Label]


class Trees(NamedTuple):
    width: float
    outline: str
    trees: list[Tree]
    left_out: int


def loading_trees(check: Check) -> Trees | None:
    """Of the part that holds the loaded nodes. Many cases are cut to those that govern most."""
    problem, points = check.basic_tower.problem, upright(check)[:, [0, 2]]
    if not (loaded := problem.loading.loads.any(axis=(0, 2))).any():
        return None
    lowest = points[loaded, 1].min() - 0.08 * np.ptp(points, axis=0).max()
    members = problem.structure.ends[(points[problem.structure.ends, 1] >= lowest).all(axis=1)]
    if len(members) < 20 or len(problem.structure.ends) < 100:
        members = problem.structure.ends
    shown = np.vstack([points[members].reshape(-1, 2), points[loaded]])
    low, high = shown.min(axis=0), shown.max(axis=0)
    scale = 1 / ((high - low) / STEEL).max()
    pixels = (points - ((low[0] + high[0]) / 2, high[1])) * (scale, -scale) + (WIDTH / 2, MARGIN)
    outline = path(np.unique(pixels[members].round(), axis=0))
    governs = Counter(item.hypothesis for item in check.governing)
    names = problem.loading.load_case_names
    alike: dict[tuple[bytes, float], list[int]] = {}
    for case, loads in enumerate(problem.loading.loads):
        alike.setdefault((loads.tobytes(), problem.loading.safety_factors[case]), []).append(case)
    ranked = sorted(alike.values(), key=lambda cases: -sum(governs[names[h]] for h in cases))
    drawn = sorted(ranked[:MOST_TREES])
    height = (high - low)[1] * scale + 2 * MARGIN
    trees = [_tree(check, cases, pixels, height) for cases in drawn]
    return Trees(WIDTH, outline, trees, len(names) - sum(map(len, drawn)))


def _tree(check: Check, cases: list[int], pixels: Floats, height: float) -> Tree:
    """One tree serves the cases that differ only in their self weight or wind on the body."""
    problem, case = check.basic_tower.problem, cases[0]
    forces = problem.loading.loads[case, :, : problem.structure.dimensions] / problem.units.newtons
    sizes = np.linalg.norm(forces, axis=1)
    nodes = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), MOST_NODES)]
    directions = DIRECTIONS[[0, 2]] if problem.structure.dimensions == 2 else DIRECTIONS
    largest = abs(problem.loading.loads).max() / problem.units.newtons
    decimals = int(np.clip(3 - np.floor(np.log10(largest or 1)), 0, 6))
    arrows, leaders, labels, names = [], [], [], []
    free = {-1: 0.0, 1: 0.0}  # the first line that is free on each side
    for node in nodes[np.lexsort((pixels[nodes, 0], pixels[nodes, 1].round()))]:
        at = pixels[node]
        is_central = abs(at[0] - WIDTH / 2) < 2
        side = min(free, key=free.__getitem__) if is_central else int(np.sign(at[0] - WIDTH / 2))
        x, y = WIDTH / 2 + side * (STEEL[0] / 2 + ARROW + 4), round(max(at[1], free[side]), 1)
        free[side], anchor = y + LINE, "start" if side > 0 else "end"
        name, parts = problem.structure.node_names[node], forces[node].round(decimals)
        name = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        text = ", ".join(f"{part:z.{decimals}f}" if part else "0" for part in parts)
        names.append(Label(name, x, y - 5, anchor))
        labels.append(Label(text.replace("-", "−"), x, y + 5, anchor))
        leaders.append([at, (x - 2 * side, y)])
        for part, direction in zip(parts, directions, strict=True):
            arrows += _arrow(at, np.sign(part) * direction) if part else []
    note = f"× {problem.loading.safety_factors[case]:g}"
    if others := np.count_nonzero(sizes) - len(nodes):
        note += f"; {others:,} smaller loads are not drawn"
    paths = {"guide": path(np.array(leaders)), "load": path(np.array(arrows))}
    tallest = round(max(height, *free.values()), 1)
    return Tree(
        ", ".join(problem.loading.load_case_names[h] for h in cases),
        note,
        tallest,
        paths,
        labels,
        names,
    )


def _arrow(tail: Floats, way: Floats) -> list[list[Floats]]:
    tip, across = tail + ARROW * way, np.array([-way[1], way[0]])
    return [[tail, tip], [tip - 4 * way + 2.2 * across, tip], [tip - 4 * way - 2.2 * across, tip]]
