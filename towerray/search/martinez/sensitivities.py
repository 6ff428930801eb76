"""First derivatives of the members' utilisations under given forces, for any rule set.

A rule's formula f is differentiated by a complex step, f'(x) = Im f(x + ih) / h, which subtracts
nothing and so is exact to rounding.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from towerray.model import COMPLEX_STEP, CheckKind, Design, Floats, Indices, Problem
from towerray.model.rule_set import Members
from towerray.problem.restraint.auxiliary import auxiliary_lengths

PROPERTIES = ("length", "area", "radius", "width", "thickness")


class UnitUtilisation(NamedTuple):
    """One check's utilisation for each newton of factored force, or outright if `sign` is 0."""

    sign: int  # of the force that it limits, with tension positive
    value: Floats  # (members,); 0 where the check does not apply
    derivatives: Floats  # (PROPERTIES, members)


def differentiate_rules(problem: Problem, design: Design) -> dict[str, UnitUtilisation]:
    """Return each check's utilisation for each newton, and its derivatives to `PROPERTIES`."""
    lengths = problem.structure.lengths(design.values)
    sections = design.sections[problem.structure.member_group]
    # A member that runs on through collinear joints buckles over a multiple of its length.
    auxiliary, multiples = problem.sizing.auxiliary, np.ones(len(lengths))
    is_strut = np.array(
        [problem.sizing.details[d].check_kind is CheckKind.PLAIN for d in auxiliary.detail], bool
    )
    multiples[auxiliary.member[is_strut]] = (
        auxiliary_lengths(problem, design.values) / lengths[auxiliary.member]
    )[is_strut]
    by_check: dict[str, UnitUtilisation] = {}
    for detail in np.unique(problem.sizing.member_detail):
        chosen = np.flatnonzero(problem.sizing.member_detail == detail)
        members = problem.members(problem.sizing.details[detail], sections[chosen], lengths[chosen])
        stepped = _stepped(members)
        struts = replace(stepped, length=stepped.length * multiples[chosen])
        found = problem.sizing.rules.capacities(struts)
        for sign, checks in ((1, found.tension), (-1, found.compression), (0, found.proportions)):
            for criterion, figure in checks.items():
                blank = UnitUtilisation(
                    sign, np.zeros_like(lengths), np.zeros((len(PROPERTIES), len(lengths)))
                )
                per_unit = 1 / figure if sign else figure
                _store(by_check.setdefault(criterion.name, blank), chosen, per_unit)
    return by_check


def _stepped(members: Members) -> Members:
    """Return the members with a row for each property, which has the complex step in it alone."""
    steps = 1j * COMPLEX_STEP * np.eye(len(PROPERTIES))[:, :, None]
    stepped: dict[str, Any] = {
        name: getattr(members, name) + step for name, step in zip(PROPERTIES, steps, strict=True)
    }
    return replace(
        members, **stepped, short_width=members.short_width + steps[PROPERTIES.index("width")]
    )


def _store(unit_utilisation: UnitUtilisation, chosen: Indices, stepped: Floats) -> None:
    stepped = np.broadcast_to(stepped, (len(PROPERTIES), len(chosen)))
    unit_utilisation.value[chosen] = stepped[0].real
    unit_utilisation.derivatives[:, chosen] = stepped.imag / COMPLEX_STEP
