"""First derivatives of the utilisations of real members and displacements, for any rule set.

A rule's formula f is differentiated by a complex step, f'(x) = Im f(x + ih) / h, which subtracts
nothing and so is exact to rounding.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from towerray.mechanics.fast.sensitivities import Sensitivities
from towerray.mechanics.response import Response
from towerray.model import COMPLEX_STEP, CheckKind, Design, Floats, Indices, Problem
from towerray.model.rule_set import Members
from towerray.rules.assessment import DISPLACEMENT
from towerray.rules.auxiliary import auxiliary_lengths

PROPERTIES = ("length", "area", "radius", "width", "thickness")


class UnitUtilisation(NamedTuple):
    """One check's utilisation for each newton of factored force, or outright if `sign` is 0."""

    sign: int  # of the force that it limits, with tension positive
    value: Floats  # (members,); 0 where the check does not apply
    derivatives: Floats  # (PROPERTIES, members)


@dataclass(frozen=True, eq=False)
class Utilisation:
    """One check of each member, or limited displacement, in each load case: (load cases, places).

    A force of the other sign gives a negative value, so the value is smooth where it crosses zero.
    """

    value: Floats
    by_parameter: Floats  # (parameters, load cases, places), as in `Sensitivities`
    # Of the member's own section under unchanged forces, per metre.
    by_radius: Floats
    by_width: Floats
    by_thickness: Floats


def differentiate_rules(problem: Problem, design: Design) -> dict[str, UnitUtilisation]:
    """Return each check's utilisation for each newton, and its derivatives to `PROPERTIES`."""
    lengths, sections = problem.lengths(design.values), design.sections[problem.member_group]
    # A member that runs on through collinear joints buckles over a multiple of its length.
    auxiliary, runs = problem.auxiliary, np.ones(len(lengths))
    is_run = np.array(
        [problem.details[d].check_kind is CheckKind.PLAIN for d in auxiliary.detail], bool
    )
    runs[auxiliary.member[is_run]] = (
        auxiliary_lengths(problem, design.values) / lengths[auxiliary.member]
    )[is_run]
    by_check: dict[str, UnitUtilisation] = {}
    for detail in np.unique(problem.member_detail):
        chosen = np.flatnonzero(problem.member_detail == detail)
        members = problem.members(problem.details[detail], sections[chosen], lengths[chosen])
        stepped = _stepped(members)
        limits = problem.rules.limits(replace(stepped, length=stepped.length * runs[chosen]))
        for sign, checks in (
            (1, limits.tension),
            (-1, limits.compression),
            (0, limits.proportions),
        ):
            for name, figure in checks.items():
                blank = UnitUtilisation(
                    sign, np.zeros_like(lengths), np.zeros((len(PROPERTIES), len(lengths)))
                )
                _store(by_check.setdefault(name, blank), chosen, 1 / figure if sign else figure)
    return by_check


def differentiate_utilisations(
    problem: Problem, design: Design, response: Response, derivatives: Sensitivities
) -> dict[str, Utilisation]:
    """Keyed like `Assessment.by_check`, which holds each value's worst over the load cases."""
    found = {
        name: _member_check(problem, unit_utilisation, response, derivatives)
        for name, unit_utilisation in differentiate_rules(problem, design).items()
    }
    limits = problem.displacement_limits
    if len(limits.places):
        nodes, axes = np.divmod(limits.places, 3)
        moves = response.displacements[:, nodes, axes]
        scale, none = limits.slopes(moves), np.zeros_like(moves)
        by_parameter = scale * derivatives.displacements[:, :, nodes, axes]
        found[DISPLACEMENT] = Utilisation(scale * moves, by_parameter, none, none, none)
    return found


def _stepped(members: Members) -> Members:
    """Row i of every array has the complex step in property i alone."""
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


def _member_check(
    problem: Problem,
    unit_utilisation: UnitUtilisation,
    response: Response,
    derivatives: Sensitivities,
) -> Utilisation:
    factors = unit_utilisation.sign * problem.safety_factors[:, None]
    demand = factors * response.forces if unit_utilisation.sign else np.ones_like(response.forces)
    by_length, by_area, by_radius, by_width, by_thickness = (
        demand * unit_utilisation.derivatives[:, None]
    )
    by_parameter = (
        factors * unit_utilisation.value * derivatives.forces
        + by_length * derivatives.lengths[:, None]
    )
    own_area = len(problem.variables.names) + problem.member_group
    by_parameter[own_area, :, np.arange(len(own_area))] += by_area.T
    return Utilisation(
        demand * unit_utilisation.value, by_parameter, by_radius, by_width, by_thickness
    )
