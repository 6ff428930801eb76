"""Which titles stand for something that changes no force and no capacity. All others matter."""

import re
import unicodedata

from towerray.files.tables.headers import split_title
from towerray.model.quantities import STRESS, unit_size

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
        rf"([icrszwej]|[wz](el|pl|e|p))?{_AXIS}[abcops\d]?|[rkuvcewz]\d|[abcdeghijmrstw]|[wz]?(el|pl)",
        "i[tp]|cw|r[ot]|rts|a[lg]|k(des|det)|p[abcd]2?|qs|tan|alpha|α|tanα|edi|std|nomenclature",
        "aisc|manual|type|tipo|typ|shape|size|designation|standard|norma?|series",
        "mass|masa|masse|weight|wt|peso|gewicht|nominal|unit|metre|meter|foot|length",
        "second|moments?|momento|area|inertia|inercia|tragheitsmoment|radius|radii|radio|gyration",
        "giro|section|elastic|plastic|modulus|modulo|widerstandsmoment|torsion(al)?|warping",
        "of|de|del|and|per|constant|axis|about|major|minor|toe|root|centroid|cent(re|er)|gravity|distance|to",
        "surface|perimeter|superficie|depth|height|width|thickness|legs?|angle|ratio",
    ]
)


def is_harmless(title: str, *vocabularies: str) -> bool:
    """Whether every word of a title is a remark's, or is in one of the vocabularies."""
    unit = split_title(title)[1]
    if title == "E" or "%" in title or (unit and unit_size(unit, STRESS)):
        return False
    letters = unicodedata.normalize("NFKD", title).casefold()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    known = re.compile("|".join([REMARKS, *vocabularies]))
    return all(known.fullmatch(word) for word in re.findall(r"[^\W_]+", bare))
