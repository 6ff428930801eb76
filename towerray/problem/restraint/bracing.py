"""Works out how each member is really held, and the auxiliary checks that follow from that.

Nothing here reads a start value. What can change from one design to the next, such as whether a
redundant holds a leg, is only listed here, and `auxiliary.py` decides it for each design.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from towerray.mechanics.continuity import members_at_nodes, through_pairs
from towerray.mechanics.joints import sample_shapes
from towerray.mechanics.slack import tension_only
from towerray.model import CheckKind, Detail, Problem
from towerray.model.sizing import AuxiliaryChecks
from towerray.problem.restraint.auxiliary import FLAT, SAME_STRUT
from towerray.problem.restraint.continuous_struts import Strut, find_struts
from towerray.problem.restraint.hangers import with_hangers
from towerray.problem.restraint.holds import with_held_joints
from towerray.problem.restraint.legs import member_details

LONGEST_PARTNER = 1.25  # times a diagonal's own length, beyond which its pull earns no credit
# The checks in which a continuous strut keeps the `parallel_length` that the file gives a piece
OVER_STATED_LENGTH = (CheckKind.PLAIN, CheckKind.NOTIONAL, CheckKind.TO_CROSSING)


class _HeldMember(NamedTuple):
    """A member that a brace may hold at a node."""

    held: int
    node: int
    next_leg: int = -1


class _AuxiliaryRow(NamedTuple):
    """One of the `AuxiliaryChecks`."""

    member: int
    detail: Detail
    pieces: Strut
    crossing: int = -1
    partner: int = -1
    twin: int = -1
    holds: tuple[_HeldMember, ...] = ()


def with_restraints(problem: Problem, partners: dict[int, int]) -> Problem:
    """Return the problem with its held joints, hangers, true details and auxiliary checks.

    So far each member has its group's detail. `partners` pairs diagonals that cross with no node.
    """
    problem = with_held_joints(problem)
    if problem.limits.least_buckling_factor is not None:
        sizing = problem.sizing
        rules = sizing.rules.with_member_buckling(sizing.material, sizing.catalog, problem.units)
        problem = problem.with_sizing(rules=rules)
    return _with_auxiliary_checks(with_hangers(problem), partners)


def _with_auxiliary_checks(problem: Problem, partners: dict[int, int]) -> Problem:
    """Give each member its true detail, and add the auxiliary checks."""
    bracing = _MemberRestraint(problem, partners)
    count = len(problem.structure.ends)
    checks = [
        *bracing.crossings(),
        *bracing.collinear_struts(),
        *bracing.planar_struts(),
        *bracing.climbers(),
        *bracing.notional_forces(),
    ]
    index: dict[Detail, int] = {}
    details = [*map(bracing.own_detail, range(count)), *(check.detail for check in checks)]
    objects = {id(detail): detail for detail in details}  # far fewer, and quick to look up
    row_of = {key: index.setdefault(detail, len(index)) for key, detail in objects.items()}
    rows = np.array([row_of[id(detail)] for detail in details], np.int64)

    pieces = [piece for check in checks for piece in check.pieces]
    piece_start = np.cumsum([0, *(len(check.pieces) for check in checks)])
    others = np.array([(c.member, c.crossing, c.partner, c.twin) for c in checks], np.int64)
    member, crossing, partner, twin = others.reshape(-1, 4).T.copy()
    holds = np.array([hold for check in checks for hold in check.holds], np.int64)
    held, held_at, next_leg = holds.reshape(-1, 3).T.copy()
    mains: list[list[int]] = [[] for _ in range(len(problem.structure.origin))]
    for node in set(held_at[next_leg == -1].tolist()):  # where a redundant ends
        mains[node] = bracing.mains(node)
    auxiliary = AuxiliaryChecks(
        member=member,
        detail=rows[count:],
        pieces=csr_array((np.ones(len(pieces)), pieces, piece_start), (len(checks), count)),
        crossing=crossing,
        partner=partner,
        twin=twin,
        hold_start=np.cumsum([0, *(len(check.holds) for check in checks)]),
        held=held,
        held_at=held_at,
        next_leg=next_leg,
        main_start=np.cumsum([0, *map(len, mains)]),
        mains=np.array([main for at_node in mains for main in at_node], np.int64),
    )
    return problem.with_sizing(
        details=tuple(index), member_detail=rows[:count], auxiliary=auxiliary
    )


def _supporting_partners(problem: Problem, partners: dict[int, int]) -> dict[int, int]:
    """Return the crossed diagonals that get support. A tie may be slack, and holds no strut."""
    if not problem.sizing.rules.crossing_rule:
        return {}
    is_tie = tension_only(problem)
    return {own: other for own, other in partners.items() if is_tie[own] or not is_tie[other]}


class _MemberRestraint:
    """How the members of one problem hold each other."""

    def __init__(self, problem: Problem, partners: dict[int, int]) -> None:
        structure, sizing = problem.structure, problem.sizing
        self._structure, self._rules = structure, sizing.rules
        self._partners, self._struts = _supporting_partners(problem, partners), find_struts(problem)
        if self._rules.reads_ends:
            given = member_details(problem)
        else:
            given = [sizing.details[detail] for detail in sizing.member_detail.tolist()]
        # Equal details become one object, which `_changed` knows by its identity.
        same = {detail: detail for detail in {id(each): each for each in given}.values()}
        self._given = [same[detail] for detail in given]
        self._changes: dict[tuple[object, ...], Detail] = {}
        self._ends: list[list[int]] = structure.ends.tolist()
        self._meeting = members_at_nodes(structure.ends, len(structure.origin))
        self._collinear = {member: strut for strut in self._struts.collinear for member in strut}
        self._at_centre = {m for crossing in self._struts.crossings for m in crossing.beside}
        self._shapes = np.array(sample_shapes(problem))

    def mains(self, node: int) -> list[int]:
        """Return the legs and the bracing at a node, without the ties."""
        given = ((m, self._given[m]) for m in self._meeting[node])
        return [m for m, detail in given if detail.role != "redundant" and not detail.tension_only]

    def own_detail(self, member: int) -> Detail:
        """Return the detail with which the member itself is checked."""
        is_crossed = member in self._partners or member in self._at_centre
        return self._detail(member, (member,), CheckKind.CROSSED if is_crossed else CheckKind.PLAIN)

    def crossings(self) -> Iterator[_AuxiliaryRow]:
        """Yield the two checks of each half of an X, whether or not its centre is a node."""
        for member in (*self._partners, *sorted(self._at_centre - self._partners.keys())):
            yield self._weak_axis_check(member, CheckKind.TO_CROSSING)
        for member, partner in self._partners.items():
            whole = self._detail(member, (member,), CheckKind.WHOLE_LENGTH)
            yield _AuxiliaryRow(member, whole, (member,), partner=partner)
            if self._is_outreached((member,), (partner,)):
                yield _AuxiliaryRow(member, whole, (member,))
        struts = {crossing.beside: crossing.strut for crossing in self._struts.crossings}
        for strut, _, partners in self._struts.crossings:
            for member in strut:
                whole = self._detail(member, strut, CheckKind.WHOLE_LENGTH)
                for partner in partners:
                    yield _AuxiliaryRow(member, whole, strut, partner=partner)
                if self._is_outreached(strut, struts[partners]):
                    yield _AuxiliaryRow(member, whole, strut)

    def collinear_struts(self) -> Iterator[_AuxiliaryRow]:
        """Yield the checks of the struts that nothing braces. A held joint is no brace."""
        for member, strut in self._collinear.items():
            if self._at_centre.isdisjoint(strut):
                detail = self._detail(member, strut, CheckKind.PLAIN)
                yield _AuxiliaryRow(member, detail, strut, holds=self._stepped(strut))
            elif member not in self._at_centre:
                yield self._weak_axis_check(member, CheckKind.TO_CROSSING)

    def planar_struts(self) -> Iterator[_AuxiliaryRow]:
        """Yield the checks, out of their plane, of the struts that are braced in one plane only."""
        if not self._rules.for_angles:
            return
        groups = self._structure.member_group
        for strut in self._struts.planar:
            has_twins = len(strut) == 2 and groups[strut[0]] == groups[strut[1]]
            for member in strut:
                detail, twin = self._detail(member, strut, CheckKind.OUT_OF_PLANE), -1
                if has_twins and not detail.bracing:
                    twin = sum(strut) - member
                yield _AuxiliaryRow(member, detail, strut, twin=twin, holds=self._stepped(strut))
                role = detail.role
                if role != "leg" and not self._rules.reads_ends:
                    role = "redundant"  # rules that go from node to node have no limit for it
                slender = self._changed(detail, role=role, check_kind=CheckKind.STRUT_SLENDERNESS)
                yield _AuxiliaryRow(member, slender, strut)

    def climbers(self) -> Iterator[_AuxiliaryRow]:
        """Yield a climber's check of each strut that only bracing in plan holds."""
        if not self._rules.good_practice.climber:
            return
        for strut in self._struts.sagging:
            for member in strut:
                detail = self._detail(member, strut, CheckKind.STRUT_CLIMBER)
                yield _AuxiliaryRow(member, detail, strut)

    def notional_forces(self) -> Iterator[_AuxiliaryRow]:
        """Yield a check of each brace that may hold another member."""
        if not self._rules.notional_rule:
            return
        roles = [detail.role for detail in self._given]
        on_bracing = self._rules.good_practice.notional_on_bracing
        is_pinned = np.asarray(self._structure.fixed.all(axis=1))
        for member, role in enumerate(roles):
            holds = []
            for node in self._ends[member]:
                if is_pinned[node]:
                    continue
                if role == "redundant":
                    holds += [_HeldMember(main, node) for main in self.mains(node)]
                elif role == "bracing" and on_bracing:
                    legs = [other for other in self._meeting[node] if roles[other] == "leg"]
                    holds += [_HeldMember(leg, node, on) for leg, on in permutations(legs, 2)]
            if holds and not self._given[member].tension_only:
                check = self._weak_axis_check(member, CheckKind.NOTIONAL)
                yield check._replace(holds=tuple(holds))

    def _is_outreached(self, own: Strut, other: Strut) -> bool:
        """The codes assume like diagonals, but a pull holds a crossing only by N/L."""
        spans = (
            np.diff(self._shapes[:, self._structure.ends[list(strut)]], axis=2)
            for strut in (own, other)
        )
        length, other_length = (np.linalg.norm(s, axis=3).sum(axis=(1, 2)) for s in spans)
        return bool((other_length > LONGEST_PARTNER * length).any())

    def _stepped(self, strut: Strut) -> tuple[_HeldMember, ...]:
        """A light piece must keep a heavy one straight, so it takes the strut's greatest force."""
        if not (self._rules.for_angles and np.ptp(self._structure.member_group[list(strut)])):
            return ()
        return tuple(_HeldMember(piece, self._ends[piece][0], SAME_STRUT) for piece in strut)

    def _weak_axis_check(self, member: int, kind: CheckKind) -> _AuxiliaryRow:
        """Return a check over the length in which a member buckles about its weak axis.

        A crossing is a continuous, concentric and unrestrained end. The other is the worse one.
        """
        strut = self._collinear.get(member, (member,))
        has_partner = member in self._partners
        if not has_partner and self._at_centre.isdisjoint(strut):
            return _AuxiliaryRow(member, self._detail(member, strut, kind), strut)
        given, restrained = self._given[member], 0
        real_ends = self._detail(member, strut, kind, given_restraint=2).restrained_ends
        # With no node at the crossing, either end of the member may be the part's own.
        if given.restrained_ends == 2 and real_ends >= (2 if has_partner else 1):
            restrained = 1
        detail = self._changed(
            self._detail(member, strut, kind),
            eccentric_ends=min(given.eccentric_ends, 1),
            restrained_ends=restrained,
            single_bolt_ends=min(given.single_bolt_ends, 1),
            jointed_ends=1,
            to_crossing=True,
        )
        if has_partner and len(strut) == 1:
            return _AuxiliaryRow(member, detail, strut, crossing=self._partners[member])
        return _AuxiliaryRow(member, detail, strut)

    def _detail(
        self, member: int, strut: Strut, kind: CheckKind, given_restraint: int = 0
    ) -> Detail:
        """Return a member's detail for a check of a strut, whose two ends alone can restrain it."""
        detail = self._changed(self._given[member], check_kind=kind)
        if len(strut) > 1 and kind not in OVER_STATED_LENGTH:
            detail = self._changed(detail, parallel_length=1.0)
        if not self._rules.reads_ends:
            return detail
        inner = {n for a, b in pairwise(strut) for n in self._ends[a] if n in self._ends[b]}
        ends = [(n, m) for m in {strut[0], strut[-1]} for n in self._ends[m] if n not in inner]
        jointed = [end for end in ends if end not in self._running_on]
        real = sum(self._is_restraining[node] for node, _ in jointed)
        restrained = max(0, (given_restraint or detail.restrained_ends) - (2 - real))
        return self._changed(detail, restrained_ends=restrained, jointed_ends=len(jointed))

    def _changed(self, detail: Detail, **fields: Any) -> Detail:
        """Do as `replace`, but once for the thousands of members that ask for the same."""
        key = id(detail), *fields.items()
        if key not in self._changes:
            self._changes[key] = replace(detail, **fields)
        return self._changes[key]

    @cached_property
    def _running_on(self) -> set[tuple[int, int]]:
        """Each (node, member) at which the bar runs on into the next member, with no joint."""
        structure, given = self._structure, self._given
        nodes, members = np.ones(len(structure.origin), bool), np.ones(len(given), bool)
        straight = through_pairs(structure.ends, list(self._shapes), nodes, members, FLAT).tolist()
        alike = [[node, a, b] for node, a, b in straight if given[a].role == given[b].role]
        return {(node, member) for node, *pair in alike + self._struts.through for member in pair}

    @cached_property
    def _is_restraining(self) -> list[bool]:
        """For each node: whether a support or a leg is there, which alone can restrain an end."""
        structure = self._structure
        is_supported = structure.is_supported
        return [
            bool(supported) or any(self._given[member].role == "leg" for member in members)
            for supported, members in zip(is_supported, self._meeting, strict=True)
        ]
