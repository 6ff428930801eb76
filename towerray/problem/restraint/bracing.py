"""Works out how each member is really held, and the auxiliary checks that follow from that.

Nothing here reads a start value. What can change from one design to the next, such as whether a
redundant holds a leg, is only listed here, and is decided for each design by `rules/auxiliary.py`.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from towerray.codes.members.bolted import BoltedAngles
from towerray.mechanics.continuity import members_at_nodes, through_pairs
from towerray.mechanics.joints import sample_shapes
from towerray.mechanics.slack import tension_only
from towerray.model import CheckKind, Detail, Problem
from towerray.model.sizing import AuxiliaryChecks
from towerray.problem.restraint.auxiliary import FLAT, SAME_RUN
from towerray.problem.restraint.continuous_struts import Run, find_runs
from towerray.problem.restraint.legs import member_details

LONGEST_PARTNER = 1.25  # times a diagonal's own length, beyond which its pull earns no credit


class _Hold(NamedTuple):
    held: int
    node: int
    next_leg: int = -1


class _Check(NamedTuple):
    """One row of `AuxiliaryChecks`."""

    member: int
    detail: Detail
    pieces: Run
    crossing: int = -1
    partner: int = -1
    twin: int = -1
    holds: tuple[_Hold, ...] = ()


def with_auxiliary_checks(problem: Problem, partners: dict[int, int]) -> Problem:
    """Give each member its true detail, and add the auxiliary checks.

    So far each member has its group's detail. `partners` pairs diagonals that cross with no node.
    """
    is_tie = tension_only(problem)  # which may be slack, and then supports no strut
    partners = {own: other for own, other in partners.items() if is_tie[own] or not is_tie[other]}
    bracing = _Bracing(problem, partners if problem.sizing.rules.crossing_rule else {})
    members = range(len(problem.structure.ends))
    checks = [
        *bracing.crossings(),
        *bracing.runs(),
        *bracing.climbers(),
        *bracing.notional_forces(),
    ]
    index: dict[Detail, int] = {}
    details = [*map(bracing.own_detail, members), *(check.detail for check in checks)]
    objects = {id(detail): detail for detail in details}  # far fewer, and quick to look up
    row_of = {key: index.setdefault(detail, len(index)) for key, detail in objects.items()}
    rows = np.array([row_of[id(detail)] for detail in details], np.int64)

    pieces = [piece for check in checks for piece in check.pieces]
    piece_start = np.cumsum([0, *(len(check.pieces) for check in checks)])
    others = np.array([(c.member, c.crossing, c.partner, c.twin) for c in checks], np.int64)
    member, crossing, partner, twin = others.reshape(-1, 4).T.copy()
    holds = np.array([hold for check in checks for hold in check.holds], np.int64)
    held, held_at, next_leg = holds.reshape(-1, 3).T.copy()
    with_redundant = set(held_at[next_leg == -1].tolist())
    mains = [
        bracing.mains(n) if n in with_redundant else []
        for n in range(len(problem.structure.origin))
    ]
    auxiliary = AuxiliaryChecks(
        member=member,
        detail=rows[len(members) :],
        pieces=csr_array((np.ones(len(pieces)), pieces, piece_start), (len(checks), len(members))),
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
        details=tuple(index), member_detail=rows[: len(members)], auxiliary=auxiliary
    )


class _Bracing:
    def __init__(self, problem: Problem, partners: dict[int, int]) -> None:
        self._problem, self._partners, self._runs = problem, partners, find_runs(problem)
        self._is_bolted = isinstance(problem.sizing.rules, BoltedAngles)
        given = [problem.sizing.details[detail] for detail in problem.sizing.member_detail.tolist()]
        if self._is_bolted:
            given = member_details(problem)
        same = {detail: detail for detail in {id(each): each for each in given}.values()}
        self._given = [same[detail] for detail in given]
        self._changes: dict[tuple[object, ...], Detail] = {}
        self._groups: list[int] = problem.structure.member_group.tolist()
        self._ends: list[list[int]] = problem.structure.ends.tolist()
        self._meeting = members_at_nodes(problem.structure.ends, len(problem.structure.origin))
        self._collinear = {member: run for run in self._runs.collinear for member in run}
        self._at_centre = {m for crossing in self._runs.crossings for m in crossing.beside}
        self._shapes = np.array(sample_shapes(problem))
        self._runs_on: set[tuple[int, int]] = set()  # (node, member)
        if self._is_bolted:
            everywhere = (
                np.ones(len(problem.structure.origin), bool),
                np.ones(len(self._ends), bool),
            )
            straight = through_pairs(
                problem.structure.ends, list(self._shapes), *everywhere, FLAT
            ).tolist()
            alike = [
                (n, a, b) for n, a, b in straight if self._given[a].role == self._given[b].role
            ]
            pairs = alike + self._runs.through
            self._runs_on = {(node, member) for node, *pair in pairs for member in pair}

    def mains(self, node: int) -> list[int]:
        given = ((m, self._given[m]) for m in self._meeting[node])
        return [m for m, detail in given if detail.role != "redundant" and not detail.tension_only]

    def _changed(self, detail: Detail, **fields: Any) -> Detail:
        """Do as `replace`, but once for the thousands of members that ask for the same."""
        key = id(detail), *fields.items()
        if key not in self._changes:
            self._changes[key] = replace(detail, **fields)
        return self._changes[key]

    @cached_property
    def _is_restraining(self) -> list[bool]:
        """For each node: whether a support or a leg is there, which alone can restrain an end."""
        is_supported = np.asarray(
            self._problem.structure.fixed[:, : self._problem.structure.dimensions].any(axis=1)
        )
        return [
            bool(supported) or any(self._given[member].role == "leg" for member in members)
            for supported, members in zip(is_supported, self._meeting, strict=True)
        ]

    def own_detail(self, member: int) -> Detail:
        is_crossed = member in self._partners or member in self._at_centre
        return self._detail(member, (member,), CheckKind.CROSSED if is_crossed else CheckKind.PLAIN)

    def crossings(self) -> Iterator[_Check]:
        """An X gets the same two checks, whether or not it has a node at its centre."""
        for member in (*self._partners, *sorted(self._at_centre - self._partners.keys())):
            yield self._part(member, CheckKind.TO_CROSSING)
        for member, partner in self._partners.items():
            whole = self._detail(member, (member,), CheckKind.WHOLE_LENGTH)
            yield _Check(member, whole, (member,), partner=partner)
            if self._is_outreached((member,), (partner,)):
                yield _Check(member, whole, (member,))
        runs = {crossing.beside: crossing.run for crossing in self._runs.crossings}
        for run, _, partners in self._runs.crossings:
            for member in run:
                whole = self._detail(member, run, CheckKind.WHOLE_LENGTH)
                yield from (_Check(member, whole, run, partner=partner) for partner in partners)
                if self._is_outreached(run, runs[partners]):
                    yield _Check(member, whole, run)

    def runs(self) -> Iterator[_Check]:
        """A hold is no brace, so a bar that runs through held joints buckles over them."""
        for member, run in self._collinear.items():
            if self._at_centre.isdisjoint(run):
                detail = self._detail(member, run, CheckKind.PLAIN)
                yield _Check(member, detail, run, holds=self._stepped(run))
            elif member not in self._at_centre:
                yield self._part(member, CheckKind.TO_CROSSING)
        groups = self._problem.structure.member_group
        for run in self._runs.planar if self._problem.sizing.rules.for_angles else ():
            for member in run:
                detail = self._detail(member, run, CheckKind.OUT_OF_PLANE)
                is_pair = len(run) == 2 and groups[run[0]] == groups[run[1]] and not detail.bracing
                twin = sum(run) - member if is_pair else -1
                yield _Check(member, detail, run, twin=twin, holds=self._stepped(run))
                role = detail.role
                if role != "leg" and not self._is_bolted:
                    role = "redundant"  # the paper sets no limit of its own on a run of bracing
                yield _Check(
                    member,
                    self._changed(detail, role=role, check_kind=CheckKind.RUN_SLENDERNESS),
                    run,
                )

    def climbers(self) -> Iterator[_Check]:
        """Bracing in plan does not shorten the span on which a worker stands."""
        rules = self._problem.sizing.rules
        for run in self._runs.sagging if isinstance(rules, BoltedAngles) and rules.climber else ():
            yield from (_Check(m, self._detail(m, run, CheckKind.RUN_CLIMBER), run) for m in run)

    def notional_forces(self) -> Iterator[_Check]:
        rules, roles = self._problem.sizing.rules, [detail.role for detail in self._given]
        on_bracing = isinstance(rules, BoltedAngles) and rules.notional_on_bracing
        is_pinned = np.asarray(self._problem.structure.fixed.all(axis=1))
        for member, role in enumerate(roles) if rules.notional_rule else ():
            holds = []
            for node in (node for node in self._ends[member] if not is_pinned[node]):
                if role == "redundant":
                    holds += [_Hold(main, node) for main in self.mains(node)]
                elif role == "bracing" and on_bracing:
                    legs = [other for other in self._meeting[node] if roles[other] == "leg"]
                    holds += [_Hold(leg, node, next_leg) for leg, next_leg in permutations(legs, 2)]
            if holds and not self._given[member].tension_only:
                yield self._part(member, CheckKind.NOTIONAL)._replace(holds=tuple(holds))

    def _is_outreached(self, own: Run, other: Run) -> bool:
        """The codes assume like diagonals, but a pull holds a crossing only by N/L."""
        spans = (
            np.diff(self._shapes[:, self._problem.structure.ends[list(run)]], axis=2)
            for run in (own, other)
        )
        length, other_length = (np.linalg.norm(s, axis=3).sum(axis=(1, 2)) for s in spans)
        return bool((other_length > LONGEST_PARTNER * length).any())

    def _stepped(self, run: Run) -> tuple[_Hold, ...]:
        """A light piece must keep a heavy one straight, so it takes the run's greatest force."""
        problem = self._problem
        if not problem.sizing.rules.for_angles or not np.ptp(
            problem.structure.member_group[list(run)]
        ):
            return ()
        return tuple(_Hold(piece, self._ends[piece][0], SAME_RUN) for piece in run)

    def _part(self, member: int, kind: CheckKind) -> _Check:
        """Return a check over the length in which a member buckles about its weak axis.

        A crossing is a continuous, concentric and unrestrained end. The other is the worse one.
        """
        run = self._collinear.get(member, (member,))
        if member not in self._partners and self._at_centre.isdisjoint(run):
            return _Check(member, self._detail(member, run, kind), run)
        given = self._given[member]
        real_ends = self._detail(member, run, kind, given_restraint=2).restrained_ends
        detail = self._changed(
            self._detail(member, run, kind),
            eccentric_ends=min(given.eccentric_ends, 1),
            restrained_ends=given.restrained_ends // 2 * (real_ends > (member in self._partners)),
            single_bolt_ends=min(given.single_bolt_ends, 1),
            jointed_ends=1,
            to_crossing=True,
        )
        return _Check(member, detail, run, self._partners.get(member, -1) if len(run) == 1 else -1)

    def _detail(self, member: int, run: Run, kind: CheckKind, given_restraint: int = 0) -> Detail:
        """Return a member's detail for a check over a run, whose two ends alone can restrain it."""
        detail = self._changed(self._given[member], check_kind=kind)
        if len(run) > 1 and kind not in (
            CheckKind.PLAIN,
            CheckKind.NOTIONAL,
            CheckKind.TO_CROSSING,
        ):
            detail = self._changed(
                detail, parallel_length=1.0
            )  # the file's is a multiple of one piece
        if not self._is_bolted:
            return detail
        inner = {
            n
            for a, b in zip(run, run[1:], strict=False)
            for n in self._ends[a]
            if n in self._ends[b]
        }
        ends = [(n, m) for m in {run[0], run[-1]} for n in self._ends[m] if n not in inner]
        jointed = [end for end in ends if end not in self._runs_on]
        real = sum(self._is_restraining[node] for node, _ in jointed)
        restrained = max(0, (given_restraint or detail.restrained_ends) - (2 - real))
        return self._changed(detail, restrained_ends=restrained, jointed_ends=len(jointed))
