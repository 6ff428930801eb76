"""The steps of `martinez2014`."""

from typing import Any

from towerray.codes.members.steps.en1993 import REFERENCE
from towerray.codes.members.steps.shared import OURS
from towerray.codes.members.trace import Formula as F

PAPER = "Martínez et al. 2014, sections 3 and 4"

SYMBOLS: dict[str, str] = {}
TABULATED = {"λ": "L/i", "λ̄": "λ̄", "χ": "χ"}
CLAUSES = {
    "tension": PAPER,
    "compression": f"{PAPER}; the curve is {OURS}",
    "buckling out of plane": OURS,
    "slenderness out of plane": OURS,
    "member slenderness": PAPER,
    "section slenderness": PAPER,
}


def given(rules: Any, members: Any) -> None:
    REFERENCE(235e6)


SLENDERNESS = F("λ", "slenderness", "L/i")
RELATIVE = F("λ̄", "relative slenderness", "λ/(π·√(E/fy))", clause=OURS)
SQUASH = F("Npl", "yield of the section", "A·fy", "force")
BUCKLING = F("Nb", "buckling resistance", "χ·A·fy", "force")
TOO_SLENDER = F("U", "slenderness over its limit", "λ/limit")
TOO_THIN = F("U", "b/t over its limit", "b/t/(15·√(f235/fy))")
