"""Gathers all limits on sections into what a search reads, and refuses a conflict among them."""

from collections.abc import Sequence

import numpy as np

from towerray.model import Flags, Indices, Problem
from towerray.model.limits import Restriction, SectionChoices, SectionLimit, no_pairs
from towerray.problem.limits.profiles import refuse_too_few_profiles
from towerray.problem.limits.written import WrittenLimits


def gather_choices(
    limits: Sequence[SectionLimit], problem: Problem, written: WrittenLimits
) -> SectionChoices:
    """Intersect the allowed sections, within each set of linked groups too."""
    groups = len(problem.structure.group_names)
    restrictions = [restriction for limit in limits for restriction in limit.restrictions()]
    equal = np.vstack([no_pairs(), *(limit.equal_pairs() for limit in limits)])
    orders = tuple(order for limit in limits for order in limit.orders())
    linked_to = first_of_linked(equal, groups)

    by_leader = np.ones((groups, len(problem.sizing.catalog.labels)), bool)
    for restriction in restrictions:
        by_leader[linked_to[restriction.groups]] &= restriction.sections
    allowed = by_leader[linked_to]

    has_a_section = allowed.any(axis=1)
    if has_a_section.all():
        refuse_too_few_profiles(allowed, written)
    else:
        linked = np.flatnonzero(linked_to == linked_to[has_a_section.argmin()])
        _refuse_conflict(restrictions, linked, written)
    return SectionChoices(allowed, linked_to, orders, written.fabrication.max_profiles)


def first_of_linked(pairs: Indices, groups: int) -> Indices:
    """Return for each group the first one that a chain of pairs links it to, or else itself."""
    first = np.arange(groups)
    for pair in pairs:
        kept, merged = np.sort(first[pair])
        first[first == merged] = kept
    return first


def _refuse_conflict(
    restrictions: Sequence[Restriction], linked: Indices, written: WrittenLimits
) -> None:
    """Name the fewest restrictions that leave a set of linked groups with no section."""
    applying = [r for r in restrictions if np.isin(r.groups, linked).any()]
    culprits = " and ".join(_smallest_conflict({r.cause: r.sections for r in applying}))
    key = applying[0].key
    if len(linked) > 1:
        key = ("fabrication",)
        culprits += ", whose groups `same_section` ties"
    written.faults.add(key, f"no section of the catalog meets {culprits}; relax one")


def _smallest_conflict(choices: dict[str, Flags]) -> list[str]:
    kept = dict(choices)
    for cause in choices:
        others = [sections for other, sections in kept.items() if other != cause]
        if others and not np.all(others, axis=0).any():
            del kept[cause]
    return list(kept)
