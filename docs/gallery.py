"""Draws the panel library. `python docs/gallery.py` rewrites panels.md and its pictures."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from towerray.files.faults import Faults
from towerray.files.reader import read_data
from towerray.model import Floats
from towerray.outputs.drawing.flat import Drawing, Font, Label, Pen
from towerray.outputs.drawing.svg_writer import svg_file
from towerray.towers.form import Context, expand_tower
from towerray.towers.patterns import PATTERNS
from towerray.towers.schema import TowerEntry

Module = dict[str, Any]

WIDTH, CELL, CAPTION, MARGIN = 800, 200, 56, 14  # pixels
STROKES = {
    "redundant": Pen("#c2571a", 0.8),
    "bracing": Pen("#1f5fa8", 1.3),
    "leg": Pen("#222", 2.2),
}
FRONT, ABOVE = ((1, 0), (0, 0), (0, 1)), ((1, 0), (0, 1), (0, 0))
OBLIQUE = ((0.92, -0.14), (0.39, 0.33), (0, 0.93))
UNLABELLED = ("height", "width", "arm")

INTRODUCTION = """# Gallery of panels

Each picture is drawn from the library, and labelled with the module's type and the
[keys](towers.md#module-keys) that make it. Legs and chords are black, bracing is blue, and
redundants are orange. `python docs/gallery.py` rewrites this page.
"""


class Sheet(NamedTuple):
    """Pictures of one kind. Each is a stack of modules, labelled with those that have keys."""

    title: str
    text: str
    view: tuple[tuple[float, float], ...]
    stacks: list[list[Module]]
    footing: bool = False  # the stacks stand on a module that is not drawn
    columns: int = 4


def body(kind: str, **keys: Any) -> list[Module]:
    return [{"type": kind, "height": 4, "width": 3, **keys}]


def arm(kind: str = "arm", **keys: Any) -> list[Module]:
    return [{"type": kind, "height": 1.8, "arm": 5.5, **keys}]


def head(fork: Module, bridge: Module, peak: float) -> list[Module]:
    return [
        {"type": "fork", "height": 9, **fork},
        {"type": "bridge", "height": 1.4, **bridge},
        {"type": "twin-peak", "height": 2.8, "arm": peak},
    ]


def sheets() -> list[Sheet]:
    faces = [body(name, parts=n) for name, each in PATTERNS.items() for n in sorted(each.parts)]
    tall = {"height": 9, "width": 2}
    repeats = [body(name, panels=3, **tall) for name in ("zigzag", "x", "inverted-k", "diamond")]
    repeats += [body(name, panels=3, struts=True, **tall) for name in ("zigzag", "x")]
    repeats += [body("super-x"), body("super-lambda")]
    spatial = [body("zigzag", panels=4, **tall), body("zigzag", panels=4, staggered=True, **tall)]
    spatial += [body("x", side_type="zigzag"), body("k", parts=1, side_type="x", plan="none")]
    spatial += [body(n, parts=p, hip=h) for n, p in (("k", 2), ("x", 4)) for h in (False, True)]
    plans = [body("super-x", plan=plan) for plan in ("none", "diagonal", "cross", "diamond")]
    arms = [arm("short-arm"), arm("long-arm"), arm(bays=4, sides="right"), arm(left_arm=3.5)]
    arms += [arm(level_top=True), arm(rise=0.9), arm(end_width=1.2), arm(body="zigzag")]
    peaks = [[{"type": "peak", "height": 4, **keys}] for keys in ({}, {"panels": 3})]
    peaks += [[{"type": "twin-peak", "height": 3, "arm": 4, **k}] for k in ({}, {"panels": 3})]
    heads = [
        head({"width": [12, 1.3]}, {"arm": 10}, 6.5),
        head({"width": [13, 1.3], "knee": 10}, {"arm": 10.5}, 7),
        head({"width": [8, 1.3], "knee": 12, "arm": 10}, {}, 5),
    ]
    return [
        Sheet("Face patterns", "One face of one panel, for every number of `parts`.", FRONT, faces),
        Sheet("Repeats and frames", "Panels get taller downward, at one slope.", FRONT, repeats),
        Sheet("Four faces", "Staggering, two patterns in one module, and hips.", OBLIQUE, spatial),
        Sheet("Plan bracing", "The top, from above.", ABOVE, plans),
        Sheet("Arms", "Each is a body panel with one arm or two.", OBLIQUE, arms, True, 2),
        Sheet("Peaks", "With `panels`, a peak is laced.", OBLIQUE, peaks, True),
        Sheet("Heads", "Two waist towers and a cat head, from the waist up.", FRONT, heads, True),
    ]


def bars(sheet: Sheet, stack: list[Module]) -> dict[str, Floats]:
    """The bars in view by their role, each as (bars, 2 ends, 2 coordinates)."""
    footing = [{"type": "x", "height": 2, "width": 2.2}] * sheet.footing
    tower = read_data({"base": {"width": 4}, "modules": footing + stack}, Faults("gallery"))
    faults = Faults("gallery")
    expansion = expand_tower(TowerEntry.model_validate(tower), Context(1, (), False, False), faults)
    faults.raise_any()
    assert expansion
    lattice = expansion.lattice
    found: dict[str, list[Floats]] = {role: [] for role in STROKES}
    for group, members in lattice.members.items():
        for ends in (np.array([*map(lattice.start_point, member)]) for member in members):
            is_hidden = {FRONT: ends[:, 1].min() < 0, ABOVE: ends[:, 2].min() < 3.99}
            is_hip = sheet.view == FRONT and group.endswith("hip")
            is_footing = sheet.footing and ends[:, 2].min() < 1.99
            if not (is_hidden.get(sheet.view) or is_hip or is_footing):
                found[lattice.places[group].role].append(ends @ sheet.view)
    return {role: np.array(lines) for role, lines in found.items() if lines}


def caption(stack: list[Module]) -> list[str]:
    module = stack[0]
    keys = [f"{k}: {str(v).lower()}" for k, v in module.items() if k not in ("type", *UNLABELLED)]
    if module["type"] == "fork":
        keys += [f"arm: {module['arm']}"] if "arm" in module else []
    title = ", ".join(each["type"] for each in stack)
    return [title, *(", ".join(keys[i : i + 2]) for i in range(0, len(keys), 2))]


def picture(sheet: Sheet) -> str:
    columns = min(sheet.columns, len(sheet.stacks))
    cell = WIDTH // columns
    width, height = cell * columns, (CELL + CAPTION) * -(-len(sheet.stacks) // columns)
    drawing = Drawing(sheet.title, width, height)
    for i, stack in enumerate(sheet.stacks):
        lines = bars(sheet, stack)
        points = np.vstack([*lines.values()]).reshape(-1, 2)
        scale = ((np.array([cell, CELL]) - 2 * MARGIN) / np.ptp(points, axis=0)).min()
        x, y = (i % columns + 0.5) * cell, i // columns * (CELL + CAPTION) + CELL / 2
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        for role, ends in lines.items():
            drawing.add_lines((ends - centre) * [scale, -scale] + [x, y] + 1e-6, STROKES[role])
        for row, text in enumerate(caption(stack)):
            at = x, y + CELL / 2 + 4 + 16 * row
            drawing.labels.append(Label(text, at, Font(13, bold=row == 0)))
    return svg_file(drawing)


def gallery() -> dict[str, str]:
    """The text of each file, by its path under docs/."""
    files, page = {}, [INTRODUCTION]
    for sheet in sheets():
        path = f"pictures/panels-{sheet.title.split()[0].lower()}.svg"
        files[path] = picture(sheet)
        page.append(f"## {sheet.title}\n\n{sheet.text}\n\n![{sheet.title}]({path})\n")
    return files | {"panels.md": "\n".join(page)}


if __name__ == "__main__":
    for name, content in gallery().items():
        (Path(__file__).parent / name).write_text(content, encoding="utf-8")
