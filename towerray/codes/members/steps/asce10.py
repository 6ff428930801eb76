"""The steps of `asce10`. Clauses and their marks follow the tables of docs/rules.md."""

from typing import Any

from towerray.codes.members.steps.shared import OURS
from towerray.codes.members.trace import Formula as F
from towerray.model.units import INCH, KSI, NEWTONS

COLUMN, LOCAL, CURVES = "ASCE 10-15, 3.6", "ASCE 10-15, 3.7.3", "ASCE 10-15, 3.7.4"
TENSION, BOLTS, BOLT_DATA = "ASCE 10-15, 3.10", "ASCE 10-15, chapter 4", "ASCE 10-15, 4.3.2 †"
SLENDER, FLAT = "ASCE 10-15, chapter 3", "ASCE 10-15, 3.7.1"

SYMBOLS = {
    **{"fy": "Fy", "fu": "Fu", "iv": "rz", "iv1": "rz1", "iy": "rx", "iy1": "rx1", "r": "R"},
    **{"λv": "L/rz", "λy": "L/rx", "λ": "L/r", "Anet": "An"},
}
TABULATED = {"λv": "L/rz", "λy": "L/rx", "KL": "KL/r", "wt": "w/t", "Fcr": "Fcr", "Fa": "Fa"}
CLAUSES = {
    "net section": TENSION,
    "block shear": TENSION,
    "bolts in tension": BOLTS,
    "bolts in compression": BOLTS,
    "compression": COLUMN,
    "buckling out of plane": COLUMN,
    "buckling to crossing": f"{COLUMN} and Example 7",
    "buckling over whole length": f"{COLUMN} and Example 7",
    "notional force": "ASCE 10-15, 3.16 for redundants; common practice for bracing †",
    "member slenderness": SLENDER,
    "slenderness to crossing": SLENDER,
    "slenderness out of plane": SLENDER,
    "section slenderness": FLAT,
    "member thickness": "ASCE 10-15",
    "leg width for bolts": OURS,
    "member length for bolts": OURS,
    "climber": "ASCE 74 †",
}


def given(rules: Any, members: Any) -> None:
    F("ksi", "one ksi", kind="stress")(KSI)
    F("inch", "one inch", kind="length")(INCH)
    F("step", "50 lb, to which a bolt's shear is rounded down", kind="force")(50 * NEWTONS["lbf"])


FLAT_RATIO = F("w/t", "flat width over thickness", "(b − t − r)/t", clause=LOCAL, key="wt")
FLAT_LIMIT = F("(w/t)lim", "its limit for full yield", "80/√(fy/ksi)", clause=LOCAL, key="lim")
INELASTIC_PLATE = F(
    "Fcr", "as w/t ≤ 1.8·(w/t)lim", "min(1.677 − 0.677·wt/lim, 1)·fy", "stress", LOCAL
)
ELASTIC_PLATE = F("Fcr", "as w/t > 1.8·(w/t)lim", "0.0332·π²·E/wt²", "stress", LOCAL, uses=("lim",))
STAGGERED = F("λs", "with staggered bracing", "1.2·λ", clause=CURVES)
CONCENTRIC_LEG = F("KL/r", "", "λ", key="KL")
STOCKY = F("KL/r", "as L/r ≤ 120; eccentric ends: {ends}", "{curve}", "", CURVES, "KL")
SLENDER_CURVE = F("KL/r", "as L/r > 120; restrained ends: {ends}", "{curve}", "", CURVES, "KL")
EULER = F("Fe", "Euler's stress", "π²·E/ratio²", "stress", COLUMN)
PARABOLA = F("Fa", "as Fe ≥ Fcr/2, or KL/r ≤ Cc", "Fcr·(1 − Fcr/(4·Fe))", "stress", COLUMN)
ELASTIC = F("Fa", "as Fe < Fcr/2, or KL/r > Cc", "π²·E/ratio²", "stress", COLUMN, uses=("Fcr",))
BUCKLING = F("Pc", "compression strength", "A·stress", "force", COLUMN)
SLENDERNESS = F("U", "slenderness over the limit for {role} members", "λ/limit", clause=SLENDER)
TOO_FLAT = F("U", "w/t over its limit", "wt/25", clause=FLAT)
THINNEST = F("tmin", "least thickness", kind="length")
TOO_THIN = F("U", "least thickness over the one given", "tmin/t")

HOLE = F("d0", "diameter of the hole", "d + inch/16", "length")
DEDUCTED = F("dh", "width deducted for a hole", "d + inch/8", "length", TENSION)
LEAST_EDGE = F("emin", "least edge distance", "0.85·max(1.3·d, t + d/2)", "length", BOLTS)
ROOT_AREA = F("Ar", "root area of the bolt", "π/4·(d − 1.3·inch/threads)²", "area", BOLT_DATA)
BOLT_STRENGTH = F("Fub", "tensile strength of {grade}", kind="stress", clause=BOLT_DATA)
BOLT_SHEAR = F("Fv", "shear strength of {grade}", kind="stress", clause=BOLT_DATA)
SHEAR = F("V", "shear of a bolt", "floor(Fv·Ar/step)·step", "force", BOLT_DATA)
BEARING = F("B", "bearing at a bolt", "1.5·min(fu, Fub)·d·t", "force", BOLTS)
ONE_BOLT = F("P", "what a bolt takes, at this edge", "min(B, V, e2/0.85·fu·t/1.2)", "force", BOLTS)
END = F("e1", "end distance", "max(1.2·P/(fu·t), 1.3·d, t + d/2)", "length", BOLTS)
PITCH = F("p1", "pitch", "max(1.2·P/(fu·t) + 0.6·d, d + inch/8)", "length", BOLTS)
JOINT = F("Pj", "strength of the bolts", "n·P", "force", BOLTS)
NET = F("Pt", "strength of the net section", "share·fy·Anet", "force", TENSION)
SHEARED = F("Lv,net", "net length in shear", "e1 + (n1 − 1)·p1 − (n1 − 0.5)·dh", "length", TENSION)
BLOCK = F("Pb", "block shear", "lines·t·(0.6·fu·sheared + fy·(e2 − dh/2))", "force", TENSION)
