"""The members as lines of a 3D DXF, with a layer for each group, and a sheet of views."""

import io
import re
from collections.abc import Sequence
from itertools import count

from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new

from towerray.model.text import printable
from towerray.outputs.formats.dxf_views import ANNOTATION, add_views, verdict_word
from towerray.outputs.quantities import graded_sections, node_points
from towerray.verdict.check import Check

DRAWING_UNITS = {
    "m": InsertUnits.Meters,
    "cm": InsertUnits.Centimeters,
    "mm": InsertUnits.Millimeters,
    "in": InsertUnits.Inches,
    "ft": InsertUnits.Feet,
}
FORBIDDEN_IN_LAYERS = re.compile(r'[<>/\\":;?*|=`,^]')
RESERVED_LAYERS = ("0", "defpoints", ANNOTATION)
LONGEST_TEXT = 240  # a DXF name or note may have 255 characters
COLOURS = (1, 30, 2, 3, 4, 150, 5, 6, 14, 42, 84, 134, 174, 214)  # of the AutoCAD palette


def dxf_drawing(check: Check) -> str:
    """Return the text of the DXF, in the file's unit of length."""
    problem, sections = check.basic_tower.problem, graded_sections(check)
    drawing = new("R2010", units=DRAWING_UNITS[problem.units.length])
    drawing.header.custom_vars.append("Problem", _note(problem.name))
    drawing.header.custom_vars.append("Verdict", verdict_word(check))

    layers, in_use = layer_names(problem.structure.group_names), sorted(set(sections.values()))
    for layer, (group, section) in zip(layers, sections.items(), strict=True):
        entry = drawing.layers.add(layer, color=COLOURS[in_use.index(section) % len(COLOURS)])
        entry.description = _note(f"{section}, group {group}")

    points, space = node_points(check), drawing.modelspace()
    for (start, end), row in zip(
        points[problem.structure.ends].tolist(), problem.structure.member_group, strict=True
    ):
        space.add_line(start, end, dxfattribs={"layer": layers[row]})

    low, high = points.min(axis=0), points.max(axis=0)
    space.reset_extents(low.tolist(), high.tolist())
    view = drawing.set_modelspace_vport(1.2 * float((high - low).max()))
    view.dxf.target = ((low + high) / 2).tolist()
    if problem.structure.dimensions == 3:
        view.dxf.direction = (1, -2, 0.5)  # a tower seen from above, the default, shows little
    add_views(drawing, check, layers)
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue()


def layer_names(groups: Sequence[str]) -> list[str]:
    """Valid names that differ whatever their letter case, as layers must."""
    taken, names = set(RESERVED_LAYERS), []
    for group in groups:
        name = stem = FORBIDDEN_IN_LAYERS.sub("_", printable(group)).strip()[:LONGEST_TEXT]
        numbers = count(2)
        while name.casefold() in taken:
            name = f"{stem}-{next(numbers)}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _note(text: str) -> str:
    return printable(text)[:LONGEST_TEXT]
