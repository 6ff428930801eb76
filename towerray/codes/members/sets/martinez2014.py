"""The rules of Martínez et al. 2014, sections 3 and 4."""

from typing import ClassVar, Literal

import numpy as np

from towerray.codes.members import criteria
from towerray.codes.members.angle_properties import parallel_radius
from towerray.codes.members.bolted import tube_refusal
from towerray.codes.members.eurocode_buckling import REFERENCE_YIELD, buckling_reduction
from towerray.codes.members.sets.asce10 import TENSION_ONLY_SLENDERNESS
from towerray.codes.members.steps import martinez2014 as say
from towerray.codes.members.trace import recalled
from towerray.model import Catalog, CheckKind, Material
from towerray.model.rule_set import Capacities, Members, RuleSet

SLENDERNESS_LIMITS = {"leg": 150.0, "bracing": 200.0, "redundant": 250.0}


class Martinez2014(RuleSet):
    """Yield, flexural buckling from node to node, and limits on L/r and b/t."""

    needs_roles: ClassVar[bool] = True
    for_angles: ClassVar[bool] = True
    group_options: ClassVar[tuple[str, ...]] = ("grade", "material")
    not_checked: ClassVar[tuple[str, ...]] = (
        "bolts, gussets and net sections",
        "end eccentricity and torsional buckling",
    )

    code: Literal["martinez2014"]

    def capacities(self, members: Members) -> Capacities:
        """Return A·fy in tension, χ·A·fy in compression, and the utilisations of L/r and b/t."""
        strength, can_push = members.yield_stress, not members.detail.tension_only
        assert members.role is not None
        kind = members.detail.check_kind
        radius = (
            recalled("iv", members.radius) if kind is CheckKind.PLAIN else parallel_radius(members)
        )
        slenderness = say.SLENDERNESS(members.length / radius, i=radius)
        euler_slenderness = np.pi * np.sqrt(members.material.modulus / strength)
        squash_load = say.SQUASH(members.area * strength)
        leg_ratio_limit = 15 * np.sqrt(REFERENCE_YIELD / strength)
        relative = say.RELATIVE(slenderness / euler_slenderness)
        buckling = say.BUCKLING(squash_load * buckling_reduction(relative))
        limit = SLENDERNESS_LIMITS[members.role] if can_push else TENSION_ONLY_SLENDERNESS
        too_slender = say.TOO_SLENDER(slenderness / limit, limit=limit)
        if kind is CheckKind.OUT_OF_PLANE:
            return Capacities({}, {criteria.OUT_OF_PLANE: buckling} if can_push else {})
        if kind is CheckKind.RUN_SLENDERNESS:
            return Capacities({}, {}, {criteria.SLENDERNESS_OUT_OF_PLANE: too_slender})
        too_thin = say.TOO_THIN(members.width / members.thickness / leg_ratio_limit)
        proportions = {criteria.SLENDERNESS: too_slender, criteria.SECTION_SLENDERNESS: too_thin}
        return Capacities(
            {criteria.TENSION: squash_load},
            {criteria.COMPRESSION: buckling} if can_push else {},
            proportions,
        )

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        needs = {}
        if material.yield_stress is None:
            needs["material"] = (
                "martinez2014 needs a yield stress; give a grade, such as S275, or `fy`"
            )
        if np.isnan(catalog.width).any():
            needs["catalog"] = "martinez2014 checks b/t; list `angles` instead of `areas`"
        return needs | tube_refusal(catalog)
