"""The DXF's sheet of dimensioned views. It is a paper layout, so the model holds members only."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ezdxf.enums import TextEntityAlignment as Align

from towerray.model import Floats
from towerray.model.text import printable
from towerray.outputs.drawing.flat import Dimension, Drawing, Spot, Strokes
from towerray.outputs.drawing.sheets import FAR_FACE, sheets
from towerray.outputs.drawing.views import DECIMALS, group_marks
from towerray.outputs.quantities import graded_sections
from towerray.verdict.check import Check

SHEET, ANNOTATION = "Views", "towerray-notes"  # the layout, and the layer of all but the members
PIXEL, EM, TEXT, GAP = 0.3, 3.0, 2.0, 12.0  # millimetres on the sheet
LIST_WIDTH, LIST_ROWS, PLAN_ROWS = 110.0, 60, 4
LONGEST_TEXT = 120
GREY, MIDDLE = 9, 5  # the DXF's codes for a colour, and for centred text
ALIGNMENTS = {"start": Align.MIDDLE_LEFT, "middle": Align.MIDDLE_CENTER, "end": Align.MIDDLE_RIGHT}
DIMENSION_STYLE = {
    "dimzin": 0,
    "dimdsep": ord("."),
    "dimtxt": TEXT,
    "dimtsz": 0.8,
    "dimexe": 1,
    "dimexo": 1,
    "dimgap": 0.6,
    "dimtad": 1,
}


def verdict_word(check: Check) -> str:
    """Return the verdict as a DXF states it."""
    return "feasible" if check.feasible else "INFEASIBLE"


def add_views(document: Any, check: Check, layers: Sequence[str]) -> None:
    """Draw the elevations, then the plans and the list of marks, from left to right."""
    document.layouts.rename("Layout1", SHEET)
    document.layers.add(ANNOTATION)
    sheet, unit = document.layouts.get(SHEET), check.units.length
    elevations, plans = sheets(check, split=False).values()
    columns = [[drawing] for drawing in elevations]
    columns += [plans[start : start + PLAN_ROWS] for start in range(0, len(plans), PLAN_ROWS)]
    x, top = GAP, 0.0
    for column in columns:
        y, width = 3 * GAP, 0.0
        for drawing in reversed(column):
            _SheetWriter(sheet, drawing, np.array([x, y])).write(layers, DECIMALS[unit])
            y += drawing.height * PIXEL + GAP
            width = max(width, drawing.width * PIXEL, 2 * len(drawing.title))
        x, top = x + width + GAP, max(top, y)

    marks, sections = group_marks(check), graded_sections(check)
    rows = min(len(sections), LIST_ROWS)
    for place, (group, section) in enumerate(sections.items()):
        at = x + place // rows * LIST_WIDTH, 3 * GAP + (rows - place % rows) * 1.4 * EM
        _text(sheet, f"{marks[group]}  {group}: {section}", at, Align.MIDDLE_LEFT)
    title = f"{verdict_word(check)}; centre lines in {unit}; {check.name}"
    _text(sheet, title, (GAP, GAP), Align.MIDDLE_LEFT, 2 * TEXT)
    width = x + math.ceil(len(sections) / rows) * LIST_WIDTH
    sheet.page_setup((width, max(top, 4 * GAP + rows * 1.4 * EM)), margins=(0, 0, 0, 0))


class _SheetWriter:
    """Writes one drawing on the sheet, with its lower left corner at `corner`."""

    def __init__(self, sheet: Any, drawing: Drawing, corner: Floats) -> None:
        self._sheet, self._drawing, self._corner = sheet, drawing, corner

    def write(self, layers: Sequence[str], decimals: int) -> None:
        """Put each member on its group's layer, and the rest on that of the notes."""
        sheet, drawing = self._sheet, self._drawing
        for strokes in drawing.strokes:
            self._write_lines(strokes, layers)
        for ring in drawing.rings:
            centre = self._at(ring.at)
            mark = sheet.add_mtext(ring.text, dxfattribs={"layer": ANNOTATION, "char_height": TEXT})
            mark.set_location(centre, attachment_point=MIDDLE).set_bg_color("canvas", scale=1.2)
            sheet.add_circle(centre, 0.9 * EM, dxfattribs={"layer": ANNOTATION})
        for label in drawing.labels:
            text = label.text.replace("−", "-")
            _text(sheet, text, self._at(label.at), ALIGNMENTS[label.anchor])
        for dimension in drawing.dimensions:
            self._write_dimension(dimension, decimals)
        title = drawing.title.replace("–", "-")
        _text(sheet, title, self._corner - (0, EM), Align.MIDDLE_LEFT, 1.3 * TEXT)

    def _at(self, pixels: Spot) -> Any:
        """Return the places in millimetres, with y up the sheet."""
        from_corner = (np.asarray(pixels) - (0, self._drawing.height)) * (PIXEL, -PIXEL)
        return (from_corner + self._corner).tolist()

    def _write_lines(self, strokes: Strokes, layers: Sequence[str]) -> None:
        for line, (start, end) in enumerate(self._at(strokes.ends)):
            attributes: dict[str, Any] = {"layer": ANNOTATION}
            if strokes.groups is not None:
                attributes["layer"] = layers[strokes.groups[line]]
            if strokes.pen == FAR_FACE:
                attributes["color"] = GREY
            self._sheet.add_line(start, end, dxfattribs=attributes)

    def _write_dimension(self, dimension: Dimension, decimals: int) -> None:
        measured = {"dimlfac": 1 / (self._drawing.scale * PIXEL), "dimdec": decimals}
        entity = self._sheet.add_linear_dim(
            self._at(dimension.at),
            self._at(dimension.start),
            self._at(dimension.end),
            angle=90 if dimension.upright else 0,
            dimstyle="Standard",
            override=measured | DIMENSION_STYLE,
            dxfattribs={"layer": ANNOTATION},
        )
        if dimension.is_rise:
            entity.dimension.dxf.text_rotation = 0
            beside = dimension.line.mean(axis=0) + (22, 0)
            entity.set_location(self._at(beside), leader=False, relative=False)
        entity.render()


def _text(sheet: Any, text: str, at: Any, align: Align, height: float = TEXT) -> None:
    """Write text with `%%`, the backslash and `^` escaped, since they start codes in a DXF."""
    plain = printable(text)[:LONGEST_TEXT].replace("^", "^ ").replace("\\", "\\U+005C")
    if "%%" in plain:
        plain = plain.replace("%", "%%%")
    entity = sheet.add_text(plain, height=height, dxfattribs={"layer": ANNOTATION})
    entity.set_placement(tuple(at), align=align)
