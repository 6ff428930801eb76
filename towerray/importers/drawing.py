"""Reads the straight lines of a DXF drawing, with their layers."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.files.decoding import plain, read_bytes
from towerray.files.faults import shown, suggestion
from towerray.files.input_limits import MOST_MEMBERS, MOST_NESTING
from towerray.importers.code_pages import drawing_text
from towerray.model.text import printable

MOST_ENTITIES = 5 * MOST_MEMBERS  # with every block written out
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}  # by the header's $INSUNITS
# These cannot be a member's centre line. Points are looked at for supports.
ANNOTATIONS = re.compile(
    "M?TEXT|ATTDEF|ATTRIB|.*DIMENSION|.*LEADER|TOLERANCE|ACAD_TABLE|HATCH|CIRCLE|POINT|XLINE|RAY"
    "|IMAGE|WIPEOUT|VIEWPORT"
)
STRAIGHT = 1e-4  # how far a spline's control points may be off its chord, as a share of it
_BINARY = b"AutoCAD Binary DXF"


@dataclass
class Drawing:
    unit: str | None
    lines: list[Any] = field(default_factory=list)  # pairs of points
    layers: list[str] = field(default_factory=list)  # of each line
    skipped: Counter[str] = field(default_factory=Counter)
    lost: Counter[str] = field(default_factory=Counter)  # of those, what may have been members
    points: dict[str, list[Any]] = field(default_factory=dict)  # by layer
    guessed_encoding: str | None = None


def read_drawing(
    path: Path, layers: Sequence[str] = (), supports: str | None = None, encoding: str | None = None
) -> Drawing:
    """The model space's straight lines of any kind: on `layers`, or else on every visible one.

    Points are taken from every visible layer, and from the layer `supports`.
    """
    raw = read_bytes(path)
    if raw.startswith(b"AC10"):
        raise InputError(f"{path}: this is a DWG file; save it as DXF from the CAD program")
    try:
        with _quiet_library():
            document, guess = _load(raw, path, encoding)
            collector = _Collector(document, path, layers, supports)
            collector.drawing.guessed_encoding = guess
            collector.collect(document.modelspace(), "0", 0)
    except InputError:
        raise
    except Exception as error:  # ezdxf meets damage with errors of any type
        cause = f"not a DXF file, or a damaged one ({shown(str(error) or type(error).__name__)})"
        raise InputError(f"{path}: {cause}; save it again as DXF from the CAD program") from None
    for layer in layers:
        if plain(layer).casefold() not in map(str.casefold, collector.drawing.layers):
            remedy = suggestion(layer, collector.names.values())
            raise InputError(printable(f"--layer: {path} has no lines on {shown(layer)}; {remedy}"))
    return collector.drawing


@contextmanager
def _quiet_library() -> Iterator[None]:
    logger = logging.getLogger("ezdxf")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _load(raw: bytes, path: Path, encoding: str | None) -> tuple[Any, str | None]:
    """Strictly: ezdxf's recovery mode would drop or guess what it cannot read."""
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if raw.startswith(_BINARY):
        return Document.load(binary_tags_loader(raw)), None
    text, guess = drawing_text(raw, path, encoding)
    lines = (line.rstrip() + "\n" for line in io.StringIO(text.lstrip(), newline=None))
    return Document.read(io.StringIO("".join(lines))), guess


def _corners(spline: Any) -> list[Any]:
    """The ends of a spline's straight pieces; none if it is curved, or has too few points."""
    try:
        curve = spline.construction_tool()
    except ValueError:
        return []
    if spline.closed:
        return []
    if curve.degree == 1:
        return list(curve.control_points)
    start, end = curve.approximate(1)
    chord = end - start
    # A spline stays within the hull of its control points.
    offsets = ((point - start).cross(chord).magnitude for point in curve.control_points)
    return [start, end] if max(offsets) < STRAIGHT * chord.magnitude_square else []


class _Collector:
    def __init__(
        self, document: Any, path: Path, layers: Sequence[str], supports: str | None
    ) -> None:
        self.path, self.entities = path, 0
        self.supports = supports and supports.casefold()
        self.wanted = {plain(layer).casefold() for layer in layers}
        self.names: dict[str, str] = {}  # layers are the same in any letter case
        self.hidden = {
            self.name(layer.dxf.name)
            for layer in document.layers
            if layer.is_off() or layer.is_frozen()
        }
        for layer in document.layers:
            self.name(layer.dxf.name)
        # For a file that has no such header, ezdxf makes one up that says metres.
        is_stated = document.dxfversion > "AC1009"
        self.drawing = Drawing(_UNITS.get(document.header.get("$INSUNITS")) if is_stated else None)

    def name(self, layer: str) -> str:
        from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

        text = printable(plain(decode_dxf_unicode(decode_mif_to_unicode(layer)))).strip() or "0"
        return self.names.setdefault(text.casefold(), text)

    def collect(self, entities: Iterable[Any], inherited: str, depth: int) -> None:
        """What a block draws on layer 0 takes the layer of the block's reference."""
        for entity in entities:
            self.count(depth)
            own = self.name(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
            layer, kind = inherited if own == "0" else own, entity.dxftype()
            is_hidden = layer in self.hidden and layer.casefold() not in self.wanted
            if kind == "POINT" and (not is_hidden or layer.casefold() == self.supports):
                self.drawing.points.setdefault(layer, []).append(entity.dxf.location.xyz)
                self.drawing.skipped[kind] += 1  # until it proves to be a support
            elif is_hidden:
                self.skip(kind, f"on the hidden layer {layer}", is_meant=bool(self.wanted))
            elif kind == "INSERT":
                self.collect_block(entity, layer, depth)
            elif self.wanted and layer.casefold() not in self.wanted:
                self.skip(kind, "on other layers", is_meant=True)
            elif kind == "LINE" and not entity.dxf.invisible:
                self.add([entity.dxf.start, entity.dxf.end], layer)
            elif kind == "SPLINE" and not entity.dxf.invisible and (corners := _corners(entity)):
                self.add(corners, layer)
            elif kind in ("LWPOLYLINE", "POLYLINE") and not entity.dxf.invisible:
                self.collect(entity.virtual_entities(), layer, depth)
            else:
                self.skip(kind, kind)

    def add(self, corners: Sequence[Any], layer: str) -> None:
        for start, end in pairwise(corners):
            self.drawing.lines.append((start.xyz, end.xyz))
            self.drawing.layers.append(layer)

    def skip(self, kind: str, label: str, is_meant: bool = False) -> None:
        """Count an entity under `label`. It `is_meant` if the user's choice of layers omits it."""
        self.drawing.skipped[label] += 1
        if not ANNOTATIONS.fullmatch(kind) and not is_meant:
            self.drawing.lost[label] += 1

    def collect_block(self, reference: Any, layer: str, depth: int) -> None:
        block = reference.block()
        if block is None or block.block.is_xref:
            cause = f"the block {shown(reference.dxf.name)} is not in this file"
            raise InputError(f"{self.path}: {cause}; bind or remove it in the CAD program")

        def skip(entity: Any, reason: str) -> None:
            self.skip(entity.dxftype(), entity.dxftype())

        for copy in reference.multi_insert() if reference.mcount > 1 else [reference]:
            self.count(depth + 1)
            self.collect(copy.virtual_entities(skipped_entity_callback=skip), layer, depth + 1)

    def count(self, depth: int) -> None:
        self.entities += 1
        if depth > MOST_NESTING:
            cause = f"blocks are nested more than {MOST_NESTING} deep"
            raise InputError(f"{self.path}: {cause}; explode them in the CAD program")
        if self.entities > MOST_ENTITIES or len(self.drawing.lines) > MOST_MEMBERS:
            cause = f"more than the limit of {MOST_MEMBERS:,} lines or {MOST_ENTITIES:,} entities"
            raise InputError(f"{self.path}: {cause}; export the members' centre lines alone")
