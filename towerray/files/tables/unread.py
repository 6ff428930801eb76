"""What a problem's tables hold beyond what was read: columns, rows of titles and sheets.

Some titles stand for what changes no force and no capacity. All others block a pass.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from towerray.files.faults import Key, listed
from towerray.files.tables.grids import SheetCell
from towerray.files.tables.headers import is_titled, split_title
from towerray.files.tables.table import InputTable
from towerray.model.quantities import STRESS, unit_size

_NUMBER = re.compile(r"[-+\u2212]?[0-9]*[.,]?[0-9]+ ?%?")
_ZERO = re.compile(r"[-\u2013]?0*[.,]?0*")
# A title is harmless if each of its words is. All are in lower case, without accents.
REMARKS = (
    r"\d+|notes?|notas?|notiz(en)?|comments?|comentarios?|kommentare?|remarks?"
    "|observacion(es)?|bemerkung(en)?|description|descripcion|beschreibung|label|mark|name|nombre"
    "|id|no|nr|number|numero|nummer|index|item|pos|position|row|ref|reference|source|date|fecha"
    "|datum|rev|revision|author|checked|by|project|proyecto|projekt|drawing|page|sheet|job"
)
ABOUT_A_WORKBOOK = "readme|read|me|info|about|cover|contents|title|legend|portada|deckblatt"
_UNITS = r"x?\d+|(mm|cm|dm|m|in|ft)\d?|kg|lbs?|deg"
PLACES = "level|nivel|panel|face|part|phase|fase|circuit|cable|wire|attachment|node|joint"
MOMENTS = "m[xyz]|moment|[xyz]|(k|da)?nm?|kip|lbf|" + _UNITS
ROTATIONS = "[rm][xyz]|rot[xyz]?|rotation|[xyz]"
MEMBER_DATA = (
    "member|bar|barra|stab|element|length|longitud|lange|weight|mass|peso|gewicht|" + _UNITS
)
# What published tables give besides. It follows from the dimensions, which are read.
_AXIS = "(x|y|z|u|v|w|xx|yy|zz|uu|vv|xy|yz|min|max)"
SECTION_DATA = "|".join(
    [
        _UNITS,
        rf"([icrszwej]|[wz](el|pl|e|p))?{_AXIS}[abcops\d]?",
        r"[rkuvcewz]\d|[abcdeghijmrstw]|[wz]?(el|pl)",
        "i[tp]|cw|r[ot]|rts|a[lg]|k(des|det)|p[abcd]2?|qs|tan|alpha|α|tanα|edi|std|nomenclature",
        "aisc|manual|type|tipo|typ|shape|size|designation|standard|norma?|series",
        "mass|masa|masse|weight|wt|peso|gewicht|nominal|unit|metre|meter|foot|length",
        "second|moments?|momento|area|inertia|inercia|tragheitsmoment|radius|radii|radio|gyration",
        "giro|section|elastic|plastic|modulus|modulo|widerstandsmoment|torsion(al)?|warping",
        "of|de|del|and|per|constant|axis|about|major|minor|toe|root",
        "centroid|cent(re|er)|gravity|distance|to",
        "surface|perimeter|superficie|depth|height|width|thickness|legs?|angle|ratio",
    ]
)


def report_unread(tables: Mapping[Key, InputTable]) -> None:
    """Leave unresolved whatever may matter, unless a table's `ignore` names it.

    Several tables may share a sheet or a workbook, so what one leaves another may have read.
    """
    places = {table.place for table in tables.values()}
    for key, table in tables.items():
        sharing = [other for other in tables.values() if other.place == table.place]
        columns = _unread_columns(table, sharing)
        titles = [title for title, cells in columns if _is_harmless(table, title, cells)]
        if titles:
            table.faults.notes.append(f"{table.name}: columns not read: {listed(titles)}")
        unread = {
            "columns": [title for title, _ in columns if title not in titles],
            "rows above the header": list(_rows_with_figures(table)),
            "sheets": list(_sheets_with_figures(table, places)),
        }
        for kind, names in unread.items():
            _leave_unresolved(table, key, kind, names)


def _leave_unresolved(table: InputTable, key: Key, kind: str, names: list[str]) -> None:
    names = [n for n in names if not any(is_titled(n, given) for given in table.entry.ignore)]
    if not names:
        return
    cause = f"{table.name}: {kind} not read: {listed(names)}"
    example = f"{{file: ..., ignore: [{listed(names[:1])}]}}"
    remedy = f"put what they say into the problem, and then list them, as in {example}"
    table.faults.leave_unresolved(key, f"{cause}; {remedy}")


def _unread_columns(table: InputTable, sharing: list[InputTable]) -> list[tuple[str, list[str]]]:
    """The title and the filled cells of each column that none of these tables reads."""
    used = {match.position for other in sharing for match in other.columns.values()}
    filled: dict[int, list[str]] = {}
    for row in table.rows:
        for at, cell in enumerate(row.cells):
            if (cell.text or cell.flaw) and at not in used:
                filled.setdefault(at, []).append(cell.text)
    titles = {at: cell.text for at, cell in enumerate(table.header.cells) if cell.text}
    return [(titles.get(at, f"column {at + 1}"), filled[at]) for at in sorted(filled)]


def _is_harmless(table: InputTable, title: str, cells: list[str]) -> bool:
    if re.fullmatch(r"column \d+|Unnamed: \d+", title):  # the row numbers that pandas writes
        return cells in ([str(n + first) for n in range(len(cells))] for first in (0, 1))
    if all(map(_ZERO.fullmatch, cells)) and is_harmless(title, MOMENTS):
        return True
    return is_harmless(title, table.table_kind.harmless)


def _is_figure(cell: SheetCell) -> bool:
    return cell.number is not None or bool(_NUMBER.fullmatch(cell.text))


def _rows_with_figures(table: InputTable) -> Iterator[str]:
    """The rows above the header that have figures: `Factor, 1.5`, but not `Revision, 3`."""
    for row in table.source.above:
        words = " ".join(cell.text for cell in row.cells if not _is_figure(cell)).strip()
        is_remark = words and is_harmless(words)
        if any(map(_is_figure, row.cells)) and not is_remark:
            yield f"row {row.line}"


def _sheets_with_figures(table: InputTable, places: set[str]) -> Iterator[str]:
    """The sheets that the search for this table passed over, and that no other one reads."""
    if not table.table_kind.must_be_whole:
        return
    for other in table.source.passed_over:
        sheet = other.grid.sheet
        if not sheet or other.grid.place in places:
            continue
        has_figures = any(_is_figure(cell) for row in other.above for cell in row.cells)
        is_remark = is_harmless(sheet, ABOUT_A_WORKBOOK)
        is_numbered = bool(re.fullmatch(r"(?i)(sheet)? ?\d+", sheet))
        if not other.missing or (has_figures and (is_numbered or not is_remark)):
            yield sheet


def is_harmless(title: str, *vocabularies: str) -> bool:
    """Whether every word of a title is a remark's, or is in one of the vocabularies."""
    unit = split_title(title)[1]
    if title == "E" or "%" in title or (unit and unit_size(unit, STRESS)):
        return False
    letters = unicodedata.normalize("NFKD", title).casefold()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    known = re.compile("|".join([REMARKS, *vocabularies]))
    return all(known.fullmatch(word) for word in re.findall(r"[^\W_]+", bare))
