"""The towers that a problem stands for: itself, or each variant of its family."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from towerray.errors import InputError
from towerray.files.faults import shown, suggestion
from towerray.model import Design, Indices, Problem
from towerray.model.family import Variant
from towerray.problem.compiler import compile_variant
from towerray.problem.specification import Specification, specification_of

FAMILIES_KEPT = 8
OTHER_LEGS = "combinations of unequal legs other than those listed, which --variant can check"

TowerKey = Variant | None  # picks one tower of a problem; None is a single tower


@dataclass(frozen=True, eq=False)
class Tower:
    """One tower of a problem. It has all of that problem's variables, and some of its groups."""

    variant: TowerKey
    problem: Problem  # of this tower alone
    groups: Indices  # its groups' places among those of all towers

    @property
    def name(self) -> str | None:
        """The variant's name, or None for a single tower."""
        return self.variant.name if self.variant else None

    def design(self, of_all: Design) -> Design:
        """Return this tower's share of a design of all towers."""
        if self.variant is None:
            return of_all
        bolts = None
        if of_all.bolts:
            bolts = tuple(of_all.bolts[group] for group in self.groups)
        names = self.problem.structure.group_names
        lacking = tuple(name for name in of_all.lacking if name in names)
        return Design(of_all.values, of_all.sections[self.groups], lacking, bolts=bolts)


def towers_of(problem: Problem) -> list[Tower]:
    """Return the towers that a verdict covers. The basic tower comes first."""
    if problem.family is None:
        return [tower_of(problem, None)]
    return [tower_of(problem, variant) for variant in problem.family.variants]


def tower_of(problem: Problem, variant: TowerKey) -> Tower:
    """Return one variant, compiled when it is first needed, or with None the problem itself."""
    if variant is None:
        return Tower(None, problem, np.arange(len(problem.structure.group_names)))
    compiled = _compiled_towers(specification_of(problem))
    if variant not in compiled:
        own = compile_variant(problem, variant)
        places = {name: group for group, name in enumerate(problem.structure.group_names)}
        groups = [places[name] for name in own.structure.group_names]
        compiled[variant] = Tower(variant, own, np.array(groups))
    return compiled[variant]


@lru_cache(FAMILIES_KEPT)
def _compiled_towers(specification: Specification) -> dict[Variant, Tower]:
    """Return the variants of a file that are compiled so far. Equal files share them."""
    return {}


def named_tower(problem: Problem, name: str | None) -> Tower:
    """Return the tower that `--variant` names, or with None the basic or only one."""
    if name is not None:
        return tower_of(problem, named_variant(problem, name))
    if problem.family is None:
        return tower_of(problem, None)
    return tower_of(problem, problem.family.variants[0])


def named_variant(problem: Problem, name: str) -> Variant:
    """Find any combination of the family's extensions, whether or not it is a usual one."""
    if not problem.family:
        raise InputError(
            f"--variant: {problem.name} is a single tower; leave this out, or give the tower "
            "`body_extensions` or `leg_extensions`"
        )
    usual = problem.family.variants
    legs = {leg for variant in usual for leg in variant.legs}
    for body, corners in product({variant.body for variant in usual}, product(legs, repeat=4)):
        if (variant := Variant(body, corners)).name == name:
            return variant
    remedy = suggestion(name, [variant.name for variant in usual])
    raise InputError(f"--variant: the family has no {shown(name)}; {remedy}")


def average_mass(problem: Problem, design: Design) -> float:
    """Return the mass of the members in kg: of a family, that of the average tower used."""
    masses = problem.member_masses(design)
    if problem.family is None:
        return float(masses.sum())
    return float(masses @ problem.family.usage[problem.structure.member_group])


def towers_not_checked(problem: Problem) -> list[str]:
    """Name the towers that could be built from the problem's parts, and that no verdict covers."""
    if problem.family and any(len(set(variant.legs)) > 1 for variant in problem.family.variants):
        return [OTHER_LEGS]
    return []
