"""The `material` and `rules` of an imported model, and the steel of each member."""

import math
from collections import Counter
from typing import Any

from towerray.codes.sections.steels import GRADES
from towerray.files.faults import listed
from towerray.importers.imported import is_metric
from towerray.importers.staad.catalog import short
from towerray.importers.staad.model import StaadModel
from towerray.model import Material
from towerray.model.units import GRAVITY, Units

SAME = 5e-4  # STAAD writes about five digits


def member_steels(model: StaadModel, units: Units, needs_fu: bool) -> dict[int, Material]:
    """Each member's steel. All share one modulus and one density, as a problem's members do."""
    usual = GRADES["S235" if is_metric(units.length) else "A36"]
    given = {member: model.steels.get(member, {}) for member in model.members}
    modulus = _commonest(model, given, "E", usual.modulus)
    density = _commonest(model, given, "weight", usual.density * GRAVITY) / GRAVITY
    weak = [member for member, steel in given.items() if "fy" not in steel]
    if weak:
        whose = "any member"
        if len(weak) < len(given):
            whose = f"the members {listed(weak)}"
        model.doubt(
            f"no yield stress is given for {whose}, so that of {usual.grade} is taken; "
            "correct `material`, or their groups' `grade`"
        )
    strengths = {member: (steel.get("fy"), steel.get("fu")) for member, steel in given.items()}
    steels = {}
    for fy, fu in dict.fromkeys(strengths.values()):
        own_fy = fy or usual.yield_stress or 0
        if fu and fu >= own_fy:
            own_fu = fu
        elif not (fy or fu) and usual.tensile_strength:
            own_fu = usual.tensile_strength
        else:
            own_fu = _tensile_strength(own_fy)
        if fy and own_fu != fu and needs_fu:
            taken = f"{own_fu / 1e6:.4g} MPa is taken; correct `fu` or `grade`"
            model.doubt(f"the steel of {fy / 1e6:.4g} MPa has no FU above that, so {taken}")
        steels[fy, fu] = _as_grade(Material(modulus, density, own_fy, own_fu))
    return {member: steels[pair] for member, pair in strengths.items()}


def weakest(steels: dict[int, Material]) -> Material:
    """The steel with the least yield stress, and of those the least tensile strength."""
    return min(steels.values(), key=lambda steel: (steel.yield_stress, steel.tensile_strength))


def _commonest(
    model: StaadModel, given: dict[int, dict[str, float]], key: str, usual: float
) -> float:
    """The modulus or the weight that most members have. The others are left unresolved."""
    counts = Counter(steel[key] for steel in given.values() if key in steel)
    name = "E" if key == "E" else "DENSITY"
    if not counts:
        model.note(f"No {name} is given, so that of steel is taken.")
        return usual
    value = counts.most_common(1)[0][0]
    others = [m for m, steel in given.items() if abs(steel.get(key, 0) / value - 1) > SAME]
    if others:
        model.doubt(
            f"the members {listed(others)} take the {name} of the others, since a problem has only "
            "one; make sure that the one in `material` is on the safe side"
        )
    return value


def _tensile_strength(fy: float) -> float:
    """The least of any grade that is at least as strong, or else the yield stress itself."""
    stronger = (
        grade.tensile_strength
        for grade in GRADES.values()
        if grade.tensile_strength and (grade.yield_stress or 0) >= fy * (1 - SAME)
    )
    return max(min(min(stronger, default=fy), 1.5 * fy), fy)


def _as_grade(steel: Material) -> Material:
    def figures(of: Material) -> tuple[float, ...]:
        return of.modulus, of.density, of.yield_stress or 0, of.tensile_strength or 0

    for grade in GRADES.values():
        pairs = zip(figures(grade), figures(steel), strict=True)
        if all(math.isclose(a, b, rel_tol=SAME) for a, b in pairs):
            return grade
    return steel


def strengths_entry(steel: Material, units: Units) -> dict[str, float]:
    """A steel's `fy` and `fu`, in the problem's units."""
    stresses = {"fy": steel.yield_stress, "fu": steel.tensile_strength}
    return {key: short(stress / units.pascals) for key, stress in stresses.items() if stress}


def group_keys(steel: Material, units: Units) -> dict[str, Any]:
    """The keys of a group whose steel is not the problem's."""
    if steel.grade:
        return {"grade": steel.grade}
    return {"material": strengths_entry(steel, units)}


def material_and_rules(
    steel: Material, are_angles: bool, code: str, units: Units
) -> dict[str, Any]:
    """The problem's `material` and `rules`. `code` is the rule set that the model names, if any."""
    modulus = short(steel.modulus / units.pascals)
    elastic = {"E": modulus, "density": short(steel.density * units.metres**3 / units.kilograms)}
    strengths = strengths_entry(steel, units)
    if are_angles:
        material: dict[str, Any] = strengths | elastic
        if steel.grade:
            material = {"grade": steel.grade}
        usual = "en1993" if is_metric(units.length) else "asce10"
        return {"material": material, "rules": code or usual}
    # Johnson's parabola fy·(1 - s²/2Cc²) up to the slenderness Cc, and Euler's π²E/s² beyond
    fy = strengths["fy"]
    transition = math.pi * math.sqrt(2 * modulus / fy)
    curve = {
        "a": fy,
        "b": short(2 * transition**2 / fy),
        "transition": short(transition),
        "c": short(math.pi**2 * modulus),
    }
    rules = {"code": "allowable-stress", "tension": fy, "compression": fy, "column_curve": curve}
    return {"material": elastic, "rules": rules}
