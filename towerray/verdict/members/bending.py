"""Checks the bars that carry the side forces of kinked joints, for axial force with bending."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from towerray.codes.members.formulas import OURS, Term
from towerray.mechanics.continuity import through_pairs
from towerray.mechanics.joints import KinkedJoints
from towerray.mechanics.response import Response
from towerray.model import CheckKind, Design, Floats, Indices, Problem
from towerray.model.rule_set import Criterion, Failure
from towerray.verdict.members.checks import Envelope, MemberCheck, failing_nan

AT_KINK = Criterion("axial force with bending", Failure.KINK, OURS)
BENDING = AT_KINK.name
CONTINUOUS = 2  # the place of its analysis among `ANALYSES`
# However a section is turned, its elastic modulus is at least A·r/reach, with r its least radius.
EQUAL_ANGLE_REACH, OTHER_REACH = 2.3, 3.2
STUB = 1e-3  # metres: so short a member has the strength of its section
APART = (Failure.BOLTS, Failure.NOTIONAL_FORCE)  # checks to which the bar's bending adds nothing


class _Stubs(NamedTuple):
    """What very short pieces of some members carry."""

    squash_load: Floats  # N_0, which the rules allow in compression
    radius: Floats  # r, the least radius of gyration
    reach: Floats

    @property
    def moment(self) -> Floats:
        """M_R = N_0·r/reach, in N·m."""
        return self.squash_load * self.radius / self.reach


def bending_checks(
    problem: Problem,
    design: Design,
    response: Response,
    demands: Envelope,
    checks: Mapping[str, MemberCheck],
) -> dict[str, MemberCheck]:
    """Return N/N_R + M/M_R of each bar through a held joint, if the problem has kinked joints.

    N and M come from the model with continuous legs, in second order, load case by load case. N_R
    is the member's least capacity among `checks`, so buckling counts in full.
    """
    if not (isinstance(problem.structure.held, KinkedJoints) and response.stability):
        return {}
    bent = _bent_members(problem, design, problem.structure.held)
    forces = np.array([case.continuous.forces[bent] for case in response.stability])
    per_newton = _use_per_newton(demands, checks)[:, bent]
    with np.errstate(invalid="ignore"):
        axial = np.where(forces == 0, 0, abs(forces) * np.where(forces > 0, *per_newton))
    used = failing_nan(axial + _moments(response, bent) / _stubs(problem, design, bent).moment)
    check = MemberCheck.unused(Failure.KINK, 0, len(problem.structure.ends))
    check.utilisation[bent], check.row[bent] = used.max(axis=0), used.argmax(axis=0)
    check.demand[bent] = forces[check.row[bent], np.arange(len(bent))]
    return {BENDING: check}


def bending_term(
    problem: Problem,
    design: Design,
    response: Response,
    demands: Envelope,
    checks: Mapping[str, MemberCheck],
    member: int,
) -> Term:
    """Return one member's utilisation in `bending_checks`, with the terms that it comes from."""
    check, members = checks[BENDING], np.array([member])
    force, stub = check.demand[member], _stubs(problem, design, members)
    section = (
        Term("N0", "capacity of a very short piece in compression", stub.squash_load[0], "force"),
        "·",
        Term("rmin", "least radius of gyration", stub.radius[0], "length"),
        "/",
        Term("c", "so that A·rmin/c is under the elastic modulus, however turned", stub.reach[0]),
    )
    formula: tuple[str | Term, ...] = (
        Term("M", "greatest moment", _moments(response, members)[check.row[member], 0], "moment"),
        "/",
        Term("MR", "capacity in bending", stub.moment[0], "moment", OURS, section),
    )
    per_newton = _use_per_newton(demands, checks)[int(force < 0), member]
    if force and per_newton:
        way = "compression" if force < 0 else "tension"
        axial = Term("N", f"factored {way}", abs(force), "force")
        capacity = Term("NR", f"least capacity in {way}, bolts aside", 1 / per_newton, "force")
        formula = (axial, "/", capacity, " + ", *formula)
    return Term("U", "utilisation", check.utilisation[member], "", OURS, formula)


def equivalent_forces(
    problem: Problem, demands: Envelope, checks: Mapping[str, MemberCheck]
) -> Floats:
    """Return `demands.forces`, raised so that axial force alone uses a bar as much as bending does.

    This is how the search, which knows only axial forces, learns of the bending.
    """
    if BENDING not in checks:
        return demands.forces
    check, members = checks[BENDING], problem.sizing.checked_bars()[0]
    own = abs(demands.forces[:, : len(problem.structure.ends)])
    with np.errstate(all="ignore"):
        ratios = check.utilisation / (own * _use_per_newton(demands, checks))
    governs = np.array([check.demand > 0, check.demand < 0]) & np.isfinite(ratios)
    return np.asarray(demands.forces * np.clip(np.where(governs, ratios, 1), 1, 10)[:, members])


def _bent_members(problem: Problem, design: Design, held: KinkedJoints) -> Indices:
    """Return those at held joints, and the next piece of a leg, which the moment reaches."""
    structure, bent = problem.structure, np.unique(held.through[:, 1:])
    is_leg = np.array(structure.group_roles, str)[structure.member_group] == "leg"
    at_nodes = np.isin(np.arange(len(structure.origin)), structure.ends[bent])
    pairs = through_pairs(structure.ends, [structure.coordinates(design.values)], at_nodes, is_leg)
    return np.union1d(bent, pairs[np.isin(pairs[:, 1:], bent).any(axis=1), 1:])


def _moments(response: Response, members: Indices) -> Floats:
    """Return (load cases, members): the greatest moment in each member, in N·m."""
    assert response.stability
    moments = np.zeros((len(response.stability), len(members)))
    for row, case in enumerate(response.stability):
        if case.continuous.moments is not None:  # else the pinned truss has failed already
            moments[row] = case.continuous.moments[members]
    return moments


def _use_per_newton(demands: Envelope, checks: Mapping[str, MemberCheck]) -> Floats:
    """Return (2, members): the utilisation for a newton of tension, and of compression."""
    used = np.zeros((2, len(next(iter(checks.values())).utilisation)))
    for check in checks.values():
        if check.sign and check.failure not in APART:
            side = used[int(check.sign < 0)]
            np.maximum(side, check.utilisation, out=side)
    return np.asarray(used / np.maximum(abs(demands.forces[:, : used.shape[1]]), 1e-9))


def _stubs(problem: Problem, design: Design, members: Indices) -> _Stubs:
    sizing, sections = problem.sizing, design.sections[problem.structure.member_group]
    details = sizing.member_detail[members]
    found = np.zeros((3, len(members)))
    for index in np.unique(details).tolist():
        strut = replace(
            sizing.details[index], check_kind=CheckKind.PLAIN, tension_only=False, hanger=False
        )
        rows = sections[members[details == index]]
        stubs = problem.members(strut, rows, np.full(len(rows), STUB))
        is_equal = np.isfinite(stubs.width) & ~stubs.is_unequal & ~stubs.is_double
        reach = np.where(is_equal, EQUAL_ANGLE_REACH, OTHER_REACH)
        capacities = sizing.rules.capacities(stubs).compression
        flexural = [each for check, each in capacities.items() if check.failure.is_flexural]
        found[:, details == index] = reduce(np.minimum, flexural), stubs.radius, reach
    return _Stubs(*found)
