"""The rules of Martínez et al. 2014, sections 3 and 4."""

from typing import Literal

import numpy as np

from towerray.codes.members import criteria
from towerray.codes.members.angle_properties import parallel_radius
from towerray.codes.members.bolted import tube_refusal
from towerray.codes.members.formulas import OURS, formula
from towerray.codes.members.sets.asce10 import TENSION_ONLY_SLENDERNESS
from towerray.codes.members.sets.en1993 import REFERENCE_YIELD, buckling_reduction
from towerray.model import Catalog, CheckKind, Floats, Material
from towerray.model.rule_set import Capacities, Members, RuleSet

PAPER = "Martínez et al. 2014, sections 3 and 4"
SLENDERNESS_LIMITS = {"leg": 150.0, "bracing": 200.0, "redundant": 250.0}


class Martinez2014(RuleSet):
    """Yield, flexural buckling from node to node, and limits on L/r and b/t."""

    needs_roles = True
    for_angles = True
    group_options = ("grade", "material")
    not_checked = ("bolts, gussets and net sections", "end eccentricity and torsional buckling")
    clauses = {
        criteria.TENSION: PAPER,
        criteria.COMPRESSION: f"{PAPER}; the curve is {OURS}",
        criteria.OUT_OF_PLANE: OURS,
        criteria.SLENDERNESS_OUT_OF_PLANE: OURS,
        criteria.SLENDERNESS: PAPER,
        criteria.SECTION_SLENDERNESS: PAPER,
    }
    tabulated = {"λ": "L/i", "λ̄": "λ̄", "χ": "χ"}

    code: Literal["martinez2014"]

    def capacities(self, members: Members) -> Capacities:
        """Return A·fy in tension, χ·A·fy in compression, and the utilisations of L/r and b/t."""
        detail, kind = members.detail, members.detail.check_kind
        if kind is CheckKind.PLAIN:
            slenderness = _weak_slenderness(members)
        else:
            slenderness = _parallel_slenderness(members, parallel_radius(members))
        limit = SLENDERNESS_LIMITS[str(detail.role)]
        if detail.tension_only:
            limit = TENSION_ONLY_SLENDERNESS
        too_slender = _slenderness_utilisation(slenderness, limit)
        if kind is CheckKind.STRUT_SLENDERNESS:
            return Capacities(proportions={criteria.SLENDERNESS_OUT_OF_PLANE: too_slender})

        is_out_of_plane, compression = kind is CheckKind.OUT_OF_PLANE, {}
        if not detail.tension_only:
            reduction = buckling_reduction(_relative_slenderness(members, slenderness))
            criterion = criteria.OUT_OF_PLANE if is_out_of_plane else criteria.COMPRESSION
            compression[criterion] = _buckling_resistance(members, reduction)
        if is_out_of_plane:
            return Capacities(compression=compression)
        proportions = {
            criteria.SLENDERNESS: too_slender,
            criteria.SECTION_SLENDERNESS: _leg_ratio_utilisation(members),
        }
        return Capacities({criteria.TENSION: _squash_load(members)}, compression, proportions)

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Require angles, and a yield stress."""
        needs = {}
        if material.yield_stress is None:
            remedy = "give a grade, such as S275, or `fy`"
            needs["material"] = f"{self.code} needs a yield stress; {remedy}"
        if np.isnan(catalog.width).any():
            needs["catalog"] = f"{self.code} checks b/t; list `angles` instead of `areas`"
        return needs | tube_refusal(catalog)


@formula("λ", "slenderness", "L/iv")
def _weak_slenderness(members: Members) -> Floats:
    return members.length / members.radius


@formula("λ", "slenderness", "L/radius")
def _parallel_slenderness(members: Members, radius: Floats) -> Floats:
    return members.length / radius


@formula("U", "slenderness over its limit", "slenderness/limit")
def _slenderness_utilisation(slenderness: Floats, limit: float) -> Floats:
    return slenderness / limit


@formula("λ̄", "relative slenderness", "slenderness/(π·√(E/fy))", clause=OURS)
def _relative_slenderness(members: Members, slenderness: Floats) -> Floats:
    return slenderness / (np.pi * np.sqrt(members.material.modulus / members.yield_stress))


@formula("Npl", "yield of the section", "A·fy", "force")
def _squash_load(members: Members) -> Floats:
    return members.area * members.yield_stress


@formula("Nb", "buckling resistance", "reduction·A·fy", "force")
def _buckling_resistance(members: Members, reduction: Floats) -> Floats:
    return members.area * members.yield_stress * reduction


@formula("U", "b/t over its limit", "b/t/(15·√(f235/fy))", f235=REFERENCE_YIELD)
def _leg_ratio_utilisation(members: Members) -> Floats:
    limit = 15 * np.sqrt(REFERENCE_YIELD.value / members.yield_stress)
    return members.width / members.thickness / limit
