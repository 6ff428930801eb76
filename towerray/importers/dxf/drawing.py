"""Reads the straight lines of a DXF drawing, with their layers."""

import codecs
import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.files.decoding import best_reading, is_garbled, plain, read_bytes
from towerray.files.faults import shown, suggestion
from towerray.files.input_limits import MOST_MEMBERS, MOST_NESTING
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
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3[ \t]*[\r\n]+[ \t]*([\w-]{1,20})")
_CHINESE = ("gb18030", "cp950")  # which drawings have under a header that says Western
_WIDER = {
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "iso8859-1": "cp1252",
}


@dataclass
class CentreLines:
    """The straight lines and the points of a DXF drawing, and a count of what else it has."""

    unit: str | None
    lines: list[Any] = field(default_factory=list)  # pairs of points
    layers: list[str] = field(default_factory=list)  # of each line
    skipped: Counter[str] = field(default_factory=Counter)
    lost: Counter[str] = field(default_factory=Counter)  # of those, what may have been members
    points: dict[str, list[Any]] = field(default_factory=dict)  # by layer
    guessed_encoding: str | None = None


def read_drawing(
    path: Path, layers: Sequence[str] = (), supports: str | None = None, encoding: str | None = None
) -> CentreLines:
    """The model space's straight lines of any kind: on `layers`, or else on every visible one.

    Points are taken from every visible layer, and from the layer `supports`.
    """
    raw = read_bytes(path)
    if raw.startswith(b"AC10"):
        raise InputError(f"{path}: this is a DWG file; save it as DXF from the CAD program")
    try:
        with _quiet_library():
            document, guess = _load(raw, encoding)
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


def _load(raw: bytes, encoding: str | None) -> tuple[Any, str | None]:
    """Load a DXF strictly, as ezdxf's recovery mode would drop or guess what it cannot read.

    Also returns the encoding, if it had to be guessed.
    """
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if raw.startswith(_BINARY):
        return Document.load(binary_tags_loader(raw)), None
    codec, guess = _encoding(raw, encoding)
    text = raw.decode(codec, "replace").removeprefix("\ufeff").removesuffix("\x1a")
    lines = (line.rstrip() + "\n" for line in io.StringIO(text.lstrip(), newline=None))
    return Document.read(io.StringIO("".join(lines))), guess


def _encoding(raw: bytes, given: str | None) -> tuple[str, str | None]:
    """The encoding of a text DXF, and the same again if the user should check its result."""
    if given is not None:
        codec = _codec(given)
        if not codec:
            raise InputError(f"--encoding: got {shown(given)}; give one such as gbk or cp1251")
        return codec, None
    header = _CODE_PAGE.search(raw)
    stated = "cp1252"
    if header:
        stated = _codec(header[1].decode()) or stated
    # The library samples, and would miss a few names among thousands of figures.
    names = b"\n".join(line for line in raw.splitlines() if not line.isascii())
    reading = best_reading(names, [stated, *_CHINESE])  # new releases write UTF-8 regardless
    if not reading:
        return stated, stated
    codec = reading.encoding
    if is_garbled(reading) or (codec in _CHINESE and codec != stated):
        return codec, codec
    return codec, None


def _codec(name: str) -> str | None:
    """Python's name for a code page such as `ANSI_936`, `DOS850` or `BIG5`, if it extends ASCII."""
    with suppress(LookupError, ValueError):
        codec = codecs.lookup(re.sub(r"(?i)^(ansi_?|dos)(?=\d)", "cp", name)).name
        if b"0\nA\\U+".decode(codec, "replace") == "0\nA\\U+":
            return _WIDER.get(codec, codec).replace("-", "_")
    return None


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
    if max(offsets) < STRAIGHT * chord.magnitude_square:
        return [start, end]
    return []


class _Collector:
    """Goes through a drawing's entities and blocks, and keeps the lines and points."""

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
        unit = None
        if document.dxfversion > "AC1009":
            unit = _UNITS.get(document.header.get("$INSUNITS"))
        self.drawing = CentreLines(unit)

    def name(self, layer: str) -> str:
        """A layer's name without its escapes, in the letter case in which it first came."""
        from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

        text = printable(plain(decode_dxf_unicode(decode_mif_to_unicode(layer)))).strip() or "0"
        return self.names.setdefault(text.casefold(), text)

    def collect(self, entities: Iterable[Any], inherited: str, depth: int) -> None:
        """Keep or skip each entity. One on layer 0 takes `inherited`, the layer of its block."""
        for entity in entities:
            self.count(depth)
            layer, kind = inherited, entity.dxftype()
            if entity.dxf.is_supported("layer"):
                own = self.name(entity.dxf.layer)
                if own != "0":
                    layer = own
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
        """Keep the lines between each corner and the next."""
        for start, end in pairwise(corners):
            self.drawing.lines.append((start.xyz, end.xyz))
            self.drawing.layers.append(layer)

    def skip(self, kind: str, label: str, is_meant: bool = False) -> None:
        """Count an entity under `label`. It `is_meant` if the user's choice of layers omits it."""
        self.drawing.skipped[label] += 1
        if not ANNOTATIONS.fullmatch(kind) and not is_meant:
            self.drawing.lost[label] += 1

    def collect_block(self, reference: Any, layer: str, depth: int) -> None:
        """Collect what a block's reference draws, once for each copy in its array."""
        block = reference.block()
        if block is None or block.block.is_xref:
            cause = f"the block {shown(reference.dxf.name)} is not in this file"
            raise InputError(f"{self.path}: {cause}; bind or remove it in the CAD program")

        def skip(entity: Any, reason: str) -> None:
            self.skip(entity.dxftype(), entity.dxftype())

        copies = [reference]
        if reference.mcount > 1:
            copies = reference.multi_insert()
        for copy in copies:
            self.count(depth + 1)
            self.collect(copy.virtual_entities(skipped_entity_callback=skip), layer, depth + 1)

    def count(self, depth: int) -> None:
        """Count an entity, and refuse a drawing that has too many or nests them too deep."""
        self.entities += 1
        if depth > MOST_NESTING:
            cause = f"blocks are nested more than {MOST_NESTING} deep"
            raise InputError(f"{self.path}: {cause}; explode them in the CAD program")
        if self.entities > MOST_ENTITIES or len(self.drawing.lines) > MOST_MEMBERS:
            cause = f"more than the limit of {MOST_MEMBERS:,} lines or {MOST_ENTITIES:,} entities"
            raise InputError(f"{self.path}: {cause}; export the members' centre lines alone")
