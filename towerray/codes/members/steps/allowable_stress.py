"""The steps of `allowable-stress`, which follows no standard."""

from typing import Any

from towerray.codes.members.trace import Formula as F

SYMBOLS: dict[str, str] = {}
TABULATED = {"s": "L/i", "σc": "σ"}
CLAUSES = dict.fromkeys(("tension", "compression", "buckling"), "the problem's `rules`")


def given(rules: Any, members: Any) -> None:
    pascals = members.units.pascals
    F("σt", "allowable stress in tension", kind="stress")(rules.tension * pascals)
    F("σc", "allowable stress in compression", kind="stress")(rules.compression * pascals)
    F("u", "the file's unit of stress", kind="stress")(pascals)


TENSION = F("Nt", "allowable tension", "σt·A", "force")
COMPRESSION = F("Nc", "allowable compression", "σc·A", "force")
EULER = F("Nb", "buckling load", "k·E·(A/L)²", "force")
SLENDERNESS = F("s", "slenderness", "L/iv")
STOCKY = F("σb", "in the file's unit, up to the transition", "a − s²/b")
SLENDER = F("σb", "in the file's unit, beyond the transition", "c/s²")
COLUMN = F("Nb", "buckling load", "stress·u·A", "force")
