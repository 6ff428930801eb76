"""The DXF's sheet of dimensioned views. It is a paper layout, so the model holds members only."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ezdxf.enums import TextEntityAlignment as Align

from towerray.model.text import printable
from towerray.outputs.drawing.dimensions import dimensions, frame, notes
from towerray.outputs.drawing.views import DECIMALS, View, Views, group_marks
from towerray.outputs.tables.design import graded_sections
from towerray.verdict.check import Check

SHEET, ANNOTATION = "Views", "towerray-notes"  # the layout, and the layer of all but the members
EM, TEXT, GAP = 3.0, 2.0, 12.0  # millimetres on the sheet
LIST_WIDTH, LIST_ROWS, PLAN_ROWS = 110.0, 60, 4
LONGEST_TEXT = 120
GREY, MIDDLE = 9, 5  # the DXF's codes for a colour, and for centred text


def add_views(drawing: Any, check: Check, layers: Sequence[str]) -> None:
    """Draw the elevations, then the plans and the list of marks, from left to right."""
    drawing.layouts.rename("Layout1", SHEET)
    drawing.layers.add(ANNOTATION)
    sheet, views, unit = drawing.layouts.get(SHEET), Views(check), check.problem.units.length
    plans = views.plans()
    columns = [[view] for view in views.elevations(split=False)]
    columns += [plans[start : start + PLAN_ROWS] for start in range(0, len(plans), PLAN_ROWS)]
    x, top = GAP, 0.0
    for column in columns:
        y, width = 3 * GAP, 0.0
        for view in reversed(column):
            size = _draw(sheet, view, np.array([x, y]), layers, unit)
            y, width = y + size[1] + GAP, max(width, size[0], 2 * len(view.title))
        x, top = x + width + GAP, max(top, y)
    marks, sections = group_marks(check), graded_sections(check)
    rows = min(len(sections), LIST_ROWS)
    for place, (group, section) in enumerate(sections.items()):
        at = x + place // rows * LIST_WIDTH, 3 * GAP + (rows - place % rows) * 1.4 * EM
        _text(sheet, f"{marks[group]}  {group}: {section}", at, Align.MIDDLE_LEFT)
    verdict = "feasible" if check.feasible else "INFEASIBLE"
    title = f"{verdict}; centre lines in {unit}; {check.problem.name}"
    _text(sheet, title, (GAP, GAP), Align.MIDDLE_LEFT, 2 * TEXT)
    width = x + -(-len(sections) // rows) * LIST_WIDTH
    sheet.page_setup((width, max(top, 4 * GAP + rows * 1.4 * EM)), margins=(0, 0, 0, 0))


def _draw(sheet: Any, view: View, corner: Any, layers: Sequence[str], unit: str) -> list[float]:
    """Return the width and height that the view takes."""
    (low, high), scale = frame(view), EM / view.em

    def at(points: Any) -> Any:
        return ((np.asarray(points) - low) * scale + corner).tolist()

    for (start, end), group, far in zip(at(view.lines), view.groups, view.far, strict=True):
        layer = ANNOTATION if group < 0 else layers[group]
        sheet.add_line(start, end, dxfattribs={"layer": layer} | ({"color": GREY} if far else {}))
    for number, place in view.marks:
        mark = sheet.add_mtext(str(number), dxfattribs={"layer": ANNOTATION, "char_height": TEXT})
        mark.set_location(at(place), attachment_point=MIDDLE).set_bg_color("canvas", scale=1.2)
        sheet.add_circle(at(place), 0.9 * EM, dxfattribs={"layer": ANNOTATION})
    for note in notes(view, unit):
        _text(sheet, note.text.replace("−", "-"), at(note.at), Align.MIDDLE_RIGHT)
    style = {"dimlfac": 1 / scale, "dimdec": DECIMALS[unit], "dimzin": 0, "dimdsep": ord(".")}
    style |= {"dimtxt": TEXT, "dimtsz": 0.8, "dimexe": 1, "dimexo": 1, "dimgap": 0.6, "dimtad": 1}
    for size in dimensions(view):
        ends, angle = (at(size.at), at(size.start), at(size.end)), 90 * size.upright
        dimension = sheet.add_linear_dim(
            *ends,
            angle=angle,
            dimstyle="Standard",
            override=style,
            dxfattribs={"layer": ANNOTATION},
        )
        if size.upright and size.at[0] > size.start[0]:  # a rise, too short for upright figures
            dimension.dimension.dxf.text_rotation = 0
            middle = (size.at[0] + 2.2 * view.em, (size.start[1] + size.end[1]) / 2)
            dimension.set_location(at(middle), leader=False, relative=False)
        dimension.render()
    _text(sheet, view.title.replace("–", "-"), corner - (0, EM), Align.MIDDLE_LEFT, 1.3 * TEXT)
    return list((np.subtract(high, low) * scale).tolist())


def _text(sheet: Any, text: str, at: Any, align: Align, height: float = TEXT) -> None:
    """`%%`, the backslash and `^` start codes in a DXF's text, so they are escaped."""
    plain = printable(text)[:LONGEST_TEXT].replace("^", "^ ").replace("\\", "\\U+005C")
    plain = plain.replace("%", "%%%") if "%%" in plain else plain
    entity = sheet.add_text(plain, height=height, dxfattribs={"layer": ANNOTATION})
    entity.set_placement(tuple(at), align=align)
