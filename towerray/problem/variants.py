"""Each variant of a family as a problem of its own, compiled when it is first needed."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from towerray.errors import InputError
from towerray.files.faults import shown, suggestion
from towerray.model import Design, Detail, Indices, Problem
from towerray.model.family import Variant
from towerray.problem.restraint.auxiliary import auxiliary_lengths
from towerray.problem.source import SOURCES_KEPT, Source, source_of
from towerray.verdict.members.checks import checked_bars

TOWERS_KEPT = 400
BarKey = tuple[str, Detail, float]


class BarKinds(NamedTuple):
    """Bars of one group, detail and length are of one kind, in whichever variant they stand."""

    numbers: dict[BarKey, int]
    own: Indices  # of each bar of the family's own model


@dataclass(frozen=True, eq=False)
class Tower:
    """One variant. It has the family's variables, and some of its groups."""

    variant: Variant
    problem: Problem
    groups: Indices  # its groups' places among the family's
    kinds: Indices  # of each bar; the last number for one that the family's own model lacks
    kind_count: int

    def design(self, of_family: Design) -> Design:
        bolts = of_family.bolts and tuple(of_family.bolts[group] for group in self.groups)
        lacking = tuple(
            name for name in of_family.lacking if name in self.problem.structure.group_names
        )
        return Design(of_family.values, of_family.sections[self.groups], lacking, bolts=bolts)


def tower_of(family: Problem, variant: Variant) -> Tower:
    return _compiled(source_of(family), variant)


@lru_cache(TOWERS_KEPT)
def _compiled(source: Source, variant: Variant) -> Tower:
    problem, numbers = source.variant(variant), _bar_kinds(source).numbers
    places = {name: group for group, name in enumerate(source.problem.structure.group_names)}
    groups = [places[name] for name in problem.structure.group_names]
    kinds = [numbers.get(key, len(numbers)) for key in _bar_keys(problem)]
    return Tower(variant, problem, np.array(groups), np.array(kinds), len(numbers) + 1)


def bar_kinds(family: Problem) -> BarKinds:
    return _bar_kinds(source_of(family))


@lru_cache(SOURCES_KEPT)
def _bar_kinds(source: Source) -> BarKinds:
    numbers: dict[BarKey, int] = {}
    own = [numbers.setdefault(key, len(numbers)) for key in _bar_keys(source.problem)]
    return BarKinds(numbers, np.array(own))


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


def _bar_keys(problem: Problem) -> list[BarKey]:
    variables, (members, details) = problem.structure.variables, checked_bars(problem)
    probe = np.random.default_rng(0).uniform(variables.lower, variables.upper)
    lengths = np.append(problem.structure.lengths(probe), auxiliary_lengths(problem, probe)).round(
        6
    )
    return [
        (problem.structure.group_names[group], problem.sizing.details[detail], length)
        for group, detail, length in zip(
            problem.structure.member_group[members].tolist(),
            details.tolist(),
            lengths.tolist(),
            strict=True,
        )
    ]
