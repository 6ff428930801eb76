"""Writes a drawing as SVG. Users' text stays text, so it can be searched for in any script."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from markupsafe import Markup

from towerray.model.text import printable
from towerray.outputs.drawing.flat import Dimension, Drawing, Font, Label, Pen, Ring, Strokes
from towerray.outputs.drawing.palette import GUIDE, INK, MUTED

FIGURES = Font(9.5)
MARK_SIZE = 8.5
DIMENSION_LINE, EXTENSION_LINE = Pen(INK, 0.6), Pen(GUIDE, 0.5, "3 2")
TICK = np.array([[-2.5, 2.5], [2.5, -2.5]])


def svg_file(drawing: Drawing) -> str:
    """Return a file of its own, on white, with the drawing's note as its description."""
    svg = _svg(drawing, set())
    _set(svg, xmlns="http://www.w3.org/2000/svg", font_family="sans-serif")
    svg.insert(0, Element("rect", width="100%", height="100%", fill="#fff"))
    if drawing.note:
        _add(svg, "desc").text = printable(drawing.note)
    return tostring(svg, encoding="unicode") + "\n"


def inline_svgs(drawings: Iterable[Drawing]) -> Iterator[tuple[Drawing, Markup]]:
    """Yield each drawing with its markup for one page. Shared lines are written once."""
    written: set[str] = set()
    for drawing in drawings:
        svg = _set(_svg(drawing, written), **{"class": "sheet"})
        yield drawing, Markup(tostring(svg, encoding="unicode"))


def _svg(drawing: Drawing, written: set[str]) -> Element:
    width, height = _number(drawing.width), _number(drawing.height)
    svg = _set(Element("svg"), viewBox=f"0 0 {width} {height}", width=width, role="img")
    _set(svg, aria_label=printable(drawing.title), fill="none", stroke_linecap="round")
    _set(svg, style="max-width:100%;height:auto")
    for strokes in [*_dimension_strokes(drawing.dimensions), *drawing.strokes]:
        _add_strokes(svg, strokes, written)
    if drawing.supports:
        triangles = (f"M{_number(x)} {_number(y)}l5 8h-10z" for x, y in drawing.supports)
        _add(svg, "path", d="".join(triangles), fill=MUTED)
    for ring in drawing.rings:
        _add_ring(svg, ring)
    marks = (_mark(ring) for ring in drawing.rings if ring.text)
    _add_labels(svg, [*map(_figure, drawing.dimensions), *marks, *drawing.labels])
    return svg


def _dimension_strokes(dimensions: list[Dimension]) -> list[Strokes]:
    lines, extensions = [], []
    for dimension in dimensions:
        first, last = dimension.line
        lines += [np.array([first, last]), first + TICK, last + TICK]
        extensions += [(dimension.start, first), (dimension.end, last)]
    return [Strokes(np.array(extensions), EXTENSION_LINE), Strokes(np.array(lines), DIMENSION_LINE)]


def _figure(dimension: Dimension) -> Label:
    x, y = dimension.line.mean(axis=0)
    if dimension.is_rise:
        return Label(dimension.text, (x + 4, y), FIGURES, "start")
    if dimension.upright:
        return Label(dimension.text, (x - 8, y), FIGURES, turned=True)
    return Label(dimension.text, (x, y - 7), FIGURES)


def _mark(ring: Ring) -> Label:
    font = Font(MARK_SIZE, ring.pen.colour, bold=True)
    return Label(str(ring.text), ring.at, font, kind="marks")


def _add_strokes(svg: Element, strokes: Strokes, written: set[str]) -> None:
    if not strokes.ends.size:
        return
    if strokes.shared_as in written:
        _add(svg, "use", href=f"#{strokes.shared_as}")
        return
    rows = (strokes.ends.reshape(-1, 4).round(1) + 0.0).tolist()
    data = "".join(f"M{a:g} {b:g}L{c:g} {d:g}" for a, b, c, d in rows)
    path = _with_pen(_add(svg, "path", d=data), strokes.pen)
    if strokes.shared_as:
        _set(path, id=strokes.shared_as)
        written.add(strokes.shared_as)


def _add_ring(svg: Element, ring: Ring) -> None:
    x, y = map(_number, ring.at)
    circle = _with_pen(_add(svg, "circle", cx=x, cy=y, r=ring.radius, fill=ring.fill), ring.pen)
    if ring.title:
        _add(circle, "title").text = printable(ring.title)


def _add_labels(svg: Element, labels: list[Label]) -> None:
    def look(label: Label) -> tuple[str, Font]:
        return label.kind, label.font

    for (kind, font), alike in groupby(sorted(labels, key=look), look):
        group = _add(svg, "g", fill=font.colour, font_size=font.size, **{"class": kind})
        if font.bold:
            _set(group, font_weight="bold")
        for label in alike:
            x, y = map(_number, label.at)
            text = _add(group, "text", x=x, y=y, dy=".35em", text_anchor=label.anchor)
            text.text = printable(label.text)
            if label.turned:
                _set(text, transform=f"rotate(-90 {x} {y})")


def _with_pen(element: Element, pen: Pen) -> Element:
    if pen.dashes:
        _set(element, stroke_dasharray=pen.dashes)
    return _set(element, stroke=pen.colour, stroke_width=pen.width)


def _number(pixels: float) -> str:
    return f"{round(float(pixels), 1):zg}"


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return _set(SubElement(parent, tag), **attributes)


def _set(element: Element, **attributes: object) -> Element:
    element.attrib |= {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    return element
