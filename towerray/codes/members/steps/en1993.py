"""The steps of `en1993`. Clauses and their marks follow the tables of docs/rules.md."""

from typing import Any

from towerray.codes.members.steps.shared import DIAMETER, OURS
from towerray.codes.members.trace import Formula as F

FLEXURAL, TORSIONAL = "EN 1993-1-1, 6.3.1", "EN 1993-1-1, 6.3.1.4"
TENSION, ONE_LEG = "EN 1993-1-1, 6.2.3", "EN 1993-1-8, 3.10.3"
BLOCK, BOLTS, BOLT_DATA = "EN 1993-1-8, 3.10.2", "EN 1993-1-8, Table 3.4", "EN 1993-1-8 †"
PLATES, LEGS, SLENDER = "EN 1993-1-5, 4.4", "EN 1993-3-1, Table G.1 †", "EN 1993-3-1, Annex H †"
CROSSED = "EN 1993-3-1, H.3 †"

SYMBOLS: dict[str, str] = {}
TABULATED = {"λv": "λv", "λy": "λy", "λ̄": "λ̄eff", "Aeff": "Aeff", "χ": "χ", "η": "η"}
CLAUSES = {
    "tension": TENSION,
    "net section": f"{ONE_LEG} with one leg bolted; {TENSION} with both",
    "block tearing": BLOCK,
    "bolts in tension": BOLTS,
    "bolts in compression": BOLTS,
    "compression": FLEXURAL,
    "buckling out of plane": FLEXURAL,
    "buckling to crossing": f"{FLEXURAL}; {CROSSED}",
    "buckling over whole length": f"{FLEXURAL}; {CROSSED}",
    "torsional buckling": TORSIONAL,
    "notional force": "EN 1993-3-1, H.4 †",
    "member slenderness": SLENDER,
    "slenderness to crossing": SLENDER,
    "slenderness out of plane": SLENDER,
    "leg width for bolts": OURS,
    "member length for bolts": OURS,
    "climber": "EN 50341-1:2001, 4.2.6",
}


def given(rules: Any, members: Any) -> None:
    for symbol, of in (("0", "yield"), ("1", "buckling"), ("2", "fracture and bolts")):
        F(f"γM{symbol}", f"partial factor for {of}")(getattr(rules, f"gamma_m{symbol}"))
    REFERENCE(235e6)
    F("E0", "Eurocode's modulus", kind="stress")(210e9)


def bolt(size: str, diameter: float, hole: float, area: float, grade: float, fub: float) -> None:
    DIAMETER(diameter, size=size)
    DEDUCTED(HOLE(hole))
    STRESS_AREA(area)
    BOLT_STRENGTH(fub, grade=str(grade))


REFERENCE = F("f235", "reference yield stress", kind="stress")
YIELD = F("Npl", "yield of the gross section", "A·fy/γM0", "force", TENSION)
PLATE = F(
    "λ̄p", "plate slenderness, on the whole leg", "b/t/(28.4·√(0.43·f235/fy))", "", f"{PLATES} †"
)
REDUCED = F("ρ", "share that local buckling leaves", "min((λ̄p − 0.188)/λ̄p², 1)", clause=PLATES)
WHOLE = F("ρ", "no local buckling, as λ̄p ≤ 0.748", clause=PLATES, uses=("λ̄p",))
ANGLE_AREA = F("Aeff", "effective area of an angle", "A1 − 2·(1 − kept)·b·t", "area", PLATES)
PAIR_AREA = F("Aeff,2", "effective area of both angles", "2·one", "area")
EFFECTIVE_AREA = F("Aeff", "", "area")
RELATIVE = F("λ̄{axis}", "relative slenderness", "λ/93.9·√(Aeff/A·fy/f235){soft}", clause=FLEXURAL)
ECCENTRIC = F("λ̄eff,{axis}", "with eccentric ends", "c + 0.7·x", clause="EN 1993-1-1, BB.1.2")
ONE_BOLT = F("λ̄eff,{axis}", "with single bolts", "c + 0.7·x", clause="EN 1993-3-1, Annex G †")
LEG_FACTOR = F("k", "a leg's slenderness factor", "min(max(0.8 + x/10, 0.9), 1)", clause=LEGS)
LEG = F("λ̄eff,{axis}", "of a leg with {bracing} bracing", "stagger·k·x", clause=LEGS)
ECCENTRIC_LEG = F("λ̄eff,{axis}", "of an eccentric leg", "max(own, stagger·x)", "", OURS)
STAGGERED_PAIR = F("λ̄eff,{axis}", "of a leg with staggered bracing", "stagger·x", clause=LEGS)
WORSE = F("λ̄eff", "about the worse axis", "max(one, other)", key="λ̄")
ONE_AXIS = F("λ̄eff", "", "only", key="λ̄")
PHI = F("Φ{mode}", "on buckling curve b", "0.5·(1 + 0.34·(x − 0.2) + x²)", clause=FLEXURAL)
CHI = F("χ{mode}", "reduction factor", "min(1, 1/(phi + √(phi² − x²)))", clause=FLEXURAL)
ETA = F("η", "for ends with a single bolt; 1 without", clause="EN 1993-3-1, Annex G †")
BUCKLING = F("Nb", "buckling resistance", "Aeff·fy·min(η·χ/γM1, 1/γM0)", "force", FLEXURAL)
PAIR_LOAD = F("NTF", "elastic torsional-flexural load", "π²·E·A/λ²", "force", OURS)
TWIST = F("λ̄T", "relative slenderness in twisting", "√(Aeff·fy/N)", clause=TORSIONAL)
TWISTING = F("NbT", "torsional buckling resistance", "χT·Aeff·fy/γM1", "force", TORSIONAL)
SLENDERNESS = F("U", "slenderness over the limit for {role} members", "λ/limit", clause=SLENDER)
BENDING = F("fd", "design strength in bending", "fy/γM0", "stress")

HOLE = F("d0", "diameter of the hole", kind="length", clause=BOLT_DATA)
DEDUCTED = F("dh", "", "d0")
STRESS_AREA = F("As", "stress area of the bolt", kind="area", clause=BOLT_DATA)
BOLT_STRENGTH = F("fub", "tensile strength of grade {grade}", kind="stress", clause=BOLT_DATA)
END = F("e1", "end distance", "k·d0", "length")
PITCH = F("p1", "pitch", "k·d0", "length")
LEAST_EDGE = F("emin", "least edge distance", "1.2·d0", "length", BOLT_DATA)
K1 = F("k1", "bearing factor for the edge", "min(2.8·e2/d0 − 1.7, 2.5)", clause=BOLTS)
END_BOLT = F(
    "Fb,end", "bearing, end bolt", "k1·min(e1/(3·d0), fub/fu, 1)·fu·d·t/γM2", "force", BOLTS
)
INNER_BOLT = F(
    "Fb,in", "bearing, inner bolt", "k1·min(p1/(3·d0) − 0.25, fub/fu, 1)·fu·d·t/γM2", "force", BOLTS
)
SINGLE_LAP = F("Fb,lap", "bearing, one bolt in a single lap", "1.5·fu·d·t/γM2", "force", BOLT_DATA)
LONG_JOINT = F(
    "βLf",
    "factor for a long joint",
    "min(max(1 − ((n1 − 1)·p1/d − 15)/200, 0.75), 1)",
    clause="EN 1993-1-8, 3.8 †",
)
SHEAR = F("Fv", "shear of a bolt, through its threads", "long·αv·fub·As/γM2", "force", BOLTS)
JOINT = F("Nj", "resistance of the bolts", "n·min(end, other, Fv)", "force", BOLTS)
BOTH_LEGS = F("Nu,net", "net section, both legs bolted", "0.9·Anet·fu/γM2", "force", TENSION)
ONE_BOLT_NET = F("Nu,net", "net section, one bolt", "2·(e2 − d0/2)·t·fu/γM2", "force", ONE_LEG)
BETA = F(
    "βn", "by the bolts and their pitch, from 2.5·d0 to 5·d0", clause=ONE_LEG, uses=("n", "p1")
)
ONE_LEG_NET = F("Nu,net", "net section, one leg bolted", "βn·Anet·fu/γM2", "force", ONE_LEG)
SHEARED = F("Lnv", "net length in shear", "e1 + (n1 − 1)·p1 − (n1 − 0.5)·d0", "length", BLOCK)
TEARING = F(
    "Veff", "tearing of a line", "t·(0.5·fu·(e2 − d0/2)/γM2 + fy·Lnv/(√(3)·γM0))", "force", BLOCK
)
ALL_LINES = F("Veff,2", "tearing of both lines", "lines·one", "force")
