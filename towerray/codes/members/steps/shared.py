"""The steps that no one standard owns: given values, section properties, joints and ties."""

from towerray.codes.members.trace import Formula as F
from towerray.codes.members.trace import where
from towerray.model.rule_set import Members

OURS = "ours"
RECALLED = "†"  # after a clause that is from memory
MARKS = (
    f"{RECALLED} marks a clause or a figure that is from memory, and was compared with no text. "
    f"“{OURS}” marks what we derived from mechanics, or chose. The other clauses were read in "
    "guides, worked examples or a transcription, and not in the standard itself."
)
COUPLED = "2·Nu·NT/(Nu + NT + √((Nu + NT)² − 4·β·Nu·NT))"


def given(members: Members) -> None:
    """Record what the catalog and the problem say of these members."""
    one, pairs = members.one_angle, members.pairs
    F("L", "length", kind="length")(members.length)
    F("E", "modulus of elasticity", kind="stress")(members.material.modulus)
    F("fy", "yield stress", kind="stress")(members.yield_stress)
    F("fu", "tensile strength", kind="stress")(members.tensile_strength)
    F("b", "width of the leg, or of the long one", kind="length")(members.width)
    F("bs", "width of the other leg", kind="length")(members.short_width)
    F("t", "thickness", kind="length")(members.thickness)
    for symbol, meaning, kind, name in (
        ("A", "area", "area", "area"),
        ("iv", "least radius of gyration", "length", "radius"),
    ):
        whole = F(symbol, meaning, kind=kind)(getattr(members, name).copy())
        part = F(f"{symbol}1", f"{meaning} of one angle", kind=kind)(getattr(one, name).copy())
        where(members.is_double, part, whole, key=f"{symbol}1")
    if pairs:
        F("it", "radius about the axis through both angles", kind="length")(pairs.through_radius)
        F("ib", "radius about the axis between the angles", kind="length")(pairs.between_radius)
        F("u0", "from the centroid to the shear centre", kind="length")(pairs.shear_offset)


ROOT = F("r", "root radius; 0 if the catalog has none", kind="length")
PARALLEL = F("iy", "radius of gyration about an axis parallel to a leg", kind="length")
ANGLE_PARALLEL = F("iy1", "radius of one angle about an axis parallel to a leg", kind="length")
GUESSED_PARALLEL = F("iy1", "radius about a leg, which the catalog lacks", "k·iv1", "length", OURS)
FILLET = F("Af", "area of the root fillet", "c·r²", "area", OURS)
CENTROID = F(
    "e",
    "from the heel to the centroid",
    "(t·(b² + b·t − t²)/2 + Af·(t + c·r) − Af/4·(b + t − c·r))/(t·(2·b − t) + Af/2)",
    "length",
    OURS,
)
MODULUS = F("W", "elastic section modulus", "A1·i²/(b − e)", "length³", OURS)
CIRCLE = F("D", "circle in the corner", "2·(3·r + 2·t − √(2)·(2·r + t))", "length", RECALLED)
TORSION = F(
    "J",
    "torsion constant",
    "(b + bs − t)·t³/3 + (0.0768 + 0.0479·r/t)·D⁴ − 0.21·t⁴",
    "length⁴",
    RECALLED,
)
POLAR = F("i0²", "polar radius, squared", "2·i² + 2·(e − t/2)²", "area", OURS, "polar")
STRONG = F("Nu", "Euler's load about the strong axis", "π²·E·A1·(2·i² − iv1²)/Lt²", "force", OURS)
WARPING = F("Iw", "warping constant", "t³·((b − t/2)³ + (bs − t/2)³)/36", "length⁶", OURS)
EQUAL_WARPING = F("Iw", WARPING.meaning, "t³·(b − t/2)³/18", "length⁶", OURS)
TWISTING = F("NT", "load for twisting alone", "(E/2.6·J + π²·E·Iw/Lt²)/polar", "force", OURS)
COUPLING = F("β", "coupling of bending and twisting", "2·i²/polar", clause=OURS)
TWIST_AND_BEND = F("NTF", "elastic torsional-flexural load", COUPLED, "force", OURS)
TWIST_LENGTH = F("LT", "length for twisting", "k·L", "length", key="Lt")

OUTLINE_POLAR = F("i0²", "polar radius squared, from the outline", "", "area", OURS, "polar")
OUTLINE_SUM = F("ip²", "iu² + iv², from the outline", "", "area", OURS, "both")
OUTLINE_SHARE = F("s{axis}", "{axis}0²/i0² of the shear centre, from the outline", clause=OURS)
UNEQUAL_STRONG = F("Nu", STRONG.meaning, "π²·E·A1·(both − iv1²)/Lt²", "force", OURS)
UNEQUAL_WEAK = F("Nv", "Euler's load about the weak axis", "π²·E·A1·(iv1/(k·L))²", "force", OURS)
UNEQUAL_LOAD = F(
    "NTF",
    "least root N of (N − Nu)·(N − Nv)·(N − NT) = N²·su·(N − Nv) + N²·sv·(N − Nu)",
    kind="force",
    clause=OURS,
    uses=("Nu", "Nv", "NT", "su", "sv"),
)

BUCKLING_LENGTH = F("L{axis}", "buckling length", "k·L", "length")
WEAK = F("λv", "slenderness about the weak axis", "Lv/iv")
ALONG_LEG = F("λy", "slenderness about an axis parallel to a leg", "Ly/i")
EULER = F("NE", "Euler's load of the run with pinned ends", "π²·E·A/ratio²", "force", OURS)
PINNED_RUN = F("Nrun", "capacity with pinned ends", "min(code, share·euler)", "force", OURS)
GREATEST = F("λ", "the greater slenderness", "max(one, other)")

STITCHES = F("λ1", "slenderness between stitches", "min(L/(3·iv1), 0.75·k·L/iv, most)")
PAIR_POLAR = F("i0²", "polar radius of the pair, squared", "it² + ib² + u0²", "area", OURS, "polar")
PAIR_TWISTING = F("nT", "load for twisting, over π²·E·A", "2·J/(2.6·polar·π²·A)", clause=OURS)
PAIR_BENDING = F("nu", "load for bending, over π²·E·A", "1/((Lb/ib)² + λ1²)", clause=OURS)
PAIR_COUPLING = F("β", COUPLING.meaning, "(it² + ib²)/polar", clause=OURS)
PAIR_COUPLED = F("nTF", "torsional-flexural load, over π²·E·A", COUPLED, clause=OURS)
PAIR_TWIST = F("λT", "slenderness of the twisting mode", "1/√(load)", clause=OURS)
PAIR_FLEXURE = F("λF", "slenderness in bending", "max(Lt/it, √((Lb/ib)² + λ1²))")
CRUCIFORM_RADIUS = F("iy", "radius of the pair about an axis along a leg", kind="length")
CRUCIFORM_FLEXURE = F("λF", "slenderness in bending along a leg", "√((Lb/iy)² + λ1²)")
PAIR = F("λ{axis}", "slenderness of the pair's worst mode", "max(bending, twisting)")
BOTH_ANGLES = F("N2", "that, for both angles", "2·one", "force")
BOTH_MODULI = F("W2", "of both angles", "2·one", "length³")

BOLTED_LEG = F("bb", "width of the bolted leg", kind="length")
LEAST_GAUGE = F("gmin", "least gauge, from the heel", "t + max(d0, {root})", "length", OURS)
EDGE = F("e2", "edge distance", "max(bb − max(bb/2, gmin), emin)", "length", OURS)
FIT = F("U", "leg width needed, over that given", "(emin + max(emin, gmin))/bb", clause=OURS)
SHORT_LEGS = F("Aeq", "area as an equal angle of the short leg", "min(A1, (2·bb − t)·t)", "area")
NET_AREA = F("Anet", "net area", "max(gross − lines·dh·t, 0.001·gross)", "area")
DIAMETER = F("d", "diameter of the bolt, {size}", kind="length")
COUNT = F("n", "number of {size} bolts at an end")
IN_LINE = F("n1", "bolts in one line", "{share}")
BOLT_ROOM = F("U", "length of the bolts, over their room", "joints·(e1 + gaps·p1)/L", clause=OURS)
NO_BOLT_ROOM = F("U", "not limited: no joint lies in this length, or `bolts_fit_length` is off")

CLIMBER_LOAD = F("F", "the climber's factored weight", kind="force")
CLIMBER = F("U0", "bending at mid-length, if level", "F·L/(4·modulus·f)")
SLOPE = F("cos β", "of the member's slope", key="slope")
SLOPING = F("U", "bending on its slope", "level·slope")
PLASTIC = F("Up", "with a tie's plastic reserve", "elastic/reserve", clause=OURS)
TIE_SLENDERNESS = F("U", "slenderness over the limit for a tie", "ratio/limit")
HANGS = F("Nc", "a hanger beyond a strut's slenderness takes none", "c·A·fy", "force", OURS)
EITHER_WAY = F("Nmin", "the least capacity, either way", "min({terms})", "force")
