"""Checks the bars that carry the side forces of kinked joints, for axial force with bending."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from towerray.codes.members.steps.shared import OURS
from towerray.codes.members.trace import Figure
from towerray.mechanics.continuity import through_pairs
from towerray.mechanics.joints import KinkedJoints
from towerray.mechanics.response import Response
from towerray.model import CheckKind, Design, Floats, Indices, Problem
from towerray.model.rule_set import Failure
from towerray.verdict.members.checks import Envelope, MemberCheck, checked_bars, failing_nan

BENDING = "axial force with bending"
CONTINUOUS = 2  # its analysis, among `stability.ANALYSES`
# However a section is turned, its elastic modulus is at least A·r/reach, with r its least radius.
EQUAL_ANGLE_REACH, OTHER_REACH = 2.3, 3.2
STUB = 1e-3  # metres: so short a member has the strength of its section
APART = ("bolt", "bearing", "notional")  # checks to which the bar's bending adds nothing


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
    count = len(problem.structure.ends)
    bent = _bent_members(problem, design, problem.structure.held)
    states = [case.continuous for case in response.stability]
    forces = np.array([state.forces[bent] for state in states])
    # A state without moments is that of a pinned truss that has failed already.
    moments = np.array([np.zeros(count) if s.moments is None else s.moments for s in states])
    per_newton = _use_per_newton(demands, checks)[:, bent]
    with np.errstate(invalid="ignore"):
        axial = np.where(forces == 0, 0, abs(forces) * np.where(forces > 0, *per_newton))
    used = failing_nan(axial + moments[:, bent] / _resistances(problem, design, bent))
    check = MemberCheck(
        Failure.KINK,
        0,
        np.zeros(count),
        np.full(count, np.inf),
        np.zeros(count),
        np.zeros(count, np.int64),
    )
    check.utilisation[bent], check.row[bent] = used.max(axis=0), used.argmax(axis=0)
    check.demand[bent] = forces[check.row[bent], np.arange(len(bent))]
    return {BENDING: check}


def bending_figure(
    problem: Problem,
    design: Design,
    response: Response,
    demands: Envelope,
    checks: Mapping[str, MemberCheck],
    member: int,
) -> Figure:
    """Return one member's utilisation in `bending_checks`, with the figures that it comes from."""
    assert response.stability
    check, members = checks[BENDING], np.array([member])
    force, moments = check.demand[member], response.stability[check.row[member]].continuous.moments
    squash, radius, reach = _stubs(problem, design, members)[:, 0]
    section = (
        *(Figure("N0", "capacity of a very short piece in compression", squash, "force"), "·"),
        *(Figure("rmin", "least radius of gyration", radius, "length"), "/"),
        Figure("c", "so that A·rmin/c is under the elastic modulus, however turned", reach),
    )
    resistance = _resistances(problem, design, members)[0]
    formula: tuple[str | Figure, ...] = (
        Figure("M", "greatest moment", 0 if moments is None else moments[member], "moment"),
        "/",
        Figure("MR", "capacity in bending", resistance, "moment", OURS, section),
    )
    if per_newton := force and _use_per_newton(demands, checks)[int(force < 0), member]:
        way = "compression" if force < 0 else "tension"
        capacity = Figure("NR", f"least capacity in {way}, bolts aside", 1 / per_newton, "force")
        formula = (
            Figure("N", f"factored {way}", abs(force), "force"),
            "/",
            capacity,
            " + ",
            *formula,
        )
    return Figure("U", "utilisation", check.utilisation[member], "", OURS, formula)


def equivalent_forces(
    problem: Problem, demands: Envelope, checks: Mapping[str, MemberCheck]
) -> Floats:
    """Return `demands.forces`, raised so that axial force alone uses a bar as much as bending does.

    This is how the search, which knows only axial forces, learns of the bending.
    """
    if not (check := checks.get(BENDING)):
        return demands.forces
    members, own = checked_bars(problem)[0], abs(demands.forces[:, : len(problem.structure.ends)])
    with np.errstate(all="ignore"):
        ratios = check.utilisation / (own * _use_per_newton(demands, checks))
    governs = np.array([check.demand > 0, check.demand < 0]) & np.isfinite(ratios)
    return np.asarray(demands.forces * np.clip(np.where(governs, ratios, 1), 1, 10)[:, members])


def _bent_members(problem: Problem, design: Design, held: KinkedJoints) -> Indices:
    """Those at held joints, and the next piece of a leg, into which the moment carries over."""
    bent = np.unique(held.through[:, 1:])
    is_leg = np.array(problem.structure.group_roles, str)[problem.structure.member_group] == "leg"
    at_nodes = np.isin(np.arange(len(problem.structure.origin)), problem.structure.ends[bent])
    pairs = through_pairs(
        problem.structure.ends, [problem.structure.coordinates(design.values)], at_nodes, is_leg
    )
    return np.union1d(bent, pairs[np.isin(pairs[:, 1:], bent).any(axis=1), 1:])


def _use_per_newton(demands: Envelope, checks: Mapping[str, MemberCheck]) -> Floats:
    """Return (2, members): the utilisation for a newton of tension, and of compression."""
    used = np.zeros((2, len(next(iter(checks.values())).utilisation)))
    for name, check in checks.items():
        if check.sign and not any(word in name for word in APART):
            side = used[int(check.sign < 0)]
            np.maximum(side, check.utilisation, out=side)
    return np.asarray(used / np.maximum(abs(demands.forces[:, : used.shape[1]]), 1e-9))


def _resistances(problem: Problem, design: Design, members: Indices) -> Floats:
    """Return M_R = N_0·r/reach in N·m, where N_0 is what the rules allow a stub in compression."""
    squash, radius, reach = _stubs(problem, design, members)
    return np.asarray(squash * radius / reach)


def _stubs(problem: Problem, design: Design, members: Indices) -> Floats:
    """Return (3, members): N_0, r and the reach."""
    sections, details = (
        design.sections[problem.structure.member_group],
        problem.sizing.member_detail[members],
    )
    found = np.zeros((3, len(members)))
    for index in np.unique(details).tolist():
        strut = replace(
            problem.sizing.details[index],
            check_kind=CheckKind.PLAIN,
            tension_only=False,
            hanger=False,
        )
        rows = sections[members[details == index]]
        stubs = problem.members(strut, rows, np.full(len(rows), STUB))
        is_equal = np.isfinite(stubs.width) & ~stubs.is_unequal & ~stubs.is_double
        reach = np.where(is_equal, EQUAL_ANGLE_REACH, OTHER_REACH)
        capacities = problem.sizing.rules.limits(stubs).compression
        squash = np.minimum(capacities["compression"], capacities.get("buckling", np.inf))
        found[:, details == index] = squash, stubs.radius, reach
    return found
