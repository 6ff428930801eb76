"""How a bar's length and force come about, as steps that can be printed."""

from functools import cached_property

import numpy as np

from towerray.codes.members.formulas import Term
from towerray.model import Floats
from towerray.problem.limits.buckling import factored_forces
from towerray.problem.restraint import auxiliary
from towerray.verdict.assessment import Assessment
from towerray.verdict.members.bending import bending_term


class WorkedDemands:
    """The lengths and forces of one tower's bars.

    Every value is taken from the tower's assessment, or from the functions that made it. Below,
    `index` is a bar's place among the auxiliary checks, and `row` is a row of factored forces.
    """

    def __init__(self, tower: Assessment) -> None:
        self.tower = tower
        self._problem, self._checks = tower.problem, tower.problem.sizing.auxiliary

    def member(self, bar: int) -> int:
        """Return the real member that a bar checks."""
        index = self._auxiliary(bar)
        return bar if index < 0 else int(self._checks.member[index])

    def length(self, bar: int) -> Term:
        """Return the length over which this bar is checked."""
        checks, index = self._checks, self._auxiliary(bar)
        length, meaning = self.tower.envelope.lengths[bar], "length from node to node"
        if index < 0:
            return Term("L", meaning, length, "length")
        pieces = checks.pieces.indptr[index + 1] - checks.pieces.indptr[index]
        if checks.crossing[index] >= 0:
            meaning = "length of the longer part, up to the crossing"
        elif pieces > 1:
            meaning = f"length of the run of {pieces} members"
        if self._lengths[index] == length:
            return Term("L", meaning, length, "length")
        unshortened = Term("Lrun", meaning, self._lengths[index], "length")
        formula = (self._length_factor(index), "·", unshortened)
        return Term("L", "length for buckling", length, "length", formula=formula)

    def force(self, bar: int, sign: int, clause: str) -> Term:
        """Return the size of the greatest tension (`sign` 1) or compression (-1)."""
        envelope, checks = self.tower.envelope, self._checks
        side, index = int(sign < 0), self._auxiliary(bar)
        size, row = max(sign * envelope.forces[side, bar], 0.0), envelope.rows[side, bar]
        way = "tension" if sign > 0 else "compression"
        force = Term("N", f"factored {way}", size, "force")
        if not size:
            return force._replace(meaning=f"no load case puts {way} on this check")
        if index < 0 or sign > 0:
            return force
        if checks.hold_start[index] < checks.hold_start[index + 1]:
            return self._notional(index, row, force, clause)
        if checks.partner[index] >= 0:
            return self._crossed(index, row, force, clause)
        return force

    def bending(self, member: int) -> Term:
        """Return the utilisation of a member in axial force with bending."""
        tower = self.tower
        return bending_term(
            tower.problem, tower.design, tower.response, tower.envelope, tower.member_checks, member
        )

    def _length_factor(self, index: int) -> Term:
        own = self._forces[:, [self._checks.member[index]]]
        other = self._forces[:, [self._checks.twin[index]]]
        factors, (row,) = auxiliary.length_factors(own, other)
        meaning = "compression of this piece, in the case that sets K"
        first = Term("P1", meaning, -own[row, 0], "force")
        second = Term("P2", "that of the other piece", -other[row, 0], "force")
        formula = ("0.75 + 0.25·min(max(", second, "/", first, ", −1), 1)")
        meaning = "for unequal forces in two pieces"
        return Term("K", meaning, factors[row, 0], "", auxiliary.TWO_PIECES, formula)

    def _crossed(self, index: int, row: int, force: Term, clause: str) -> Term:
        rule, checks = self._problem.sizing.rules.crossing_rule, self._checks
        assert rule
        own, other = -self._forces[row, [checks.member[index], checks.partner[index]]]
        first = Term("N1", "compression of this diagonal", own, "force")
        second = Term("N2", "that of the one it crosses; tension is negative", other, "force")
        if not rule.partner:
            meaning = f"as the other pulls with under {rule.holding:.0%} of it"
            formula: tuple[str | Term, ...] = (f"{rule.own:g}·", first)
            return force._replace(meaning=meaning, clause=clause, formula=formula, uses=(second,))
        formula = (f"{rule.own:g}·", first, f" + {rule.partner:g}·", second)
        return force._replace(meaning="on the whole length", clause=clause, formula=formula)

    def _notional(self, index: int, row: int, force: Term, clause: str) -> Term:
        structure, checks = self._problem.structure, self._checks
        rule = self._problem.sizing.rules.notional_rule
        entries = np.arange(checks.hold_start[index], checks.hold_start[index + 1])
        entry = entries[(self._factors[entries] * self._forces[row, checks.held[entries]]).argmin()]
        if not rule or checks.next_leg[entry] == auxiliary.SAME_STRUT:
            return force._replace(meaning="the greatest factored compression in the run")
        slenderness, share, sine = (figures[entry] for figures in self._terms)
        group = structure.group_names[structure.member_group[checks.held[entry]]]
        node = structure.node_names[checks.held_at[entry]]
        compression = -self._forces[row, checks.held[entry]]
        line = (
            f"min(max({rule.base:g} + {rule.slope:.5g}·",
            Term("λh", "slenderness of the member held", slenderness),
            f", {rule.least:g}), {rule.most:g})",
        )
        formula = (
            Term("p", "share to be held", share, "", clause, line),
            "·",
            Term("Nh", f"compression of {group}, held at node {node}", compression, "force"),
            "/",
            Term("sin θ", "of the angle to the line or plane held", sine),
        )
        return force._replace(meaning="notional force", clause=clause, formula=formula)

    def _auxiliary(self, bar: int) -> int:
        """Return a bar's place among the auxiliary checks. That of a real member is negative."""
        return bar - len(self._problem.structure.ends)

    @cached_property
    def _forces(self) -> Floats:
        return factored_forces(self._problem, self.tower.response)

    @cached_property
    def _lengths(self) -> Floats:
        return auxiliary.auxiliary_lengths(self._problem, self.tower.design.values)

    @cached_property
    def _factors(self) -> Floats:
        return auxiliary.notional_factors(self._problem, self.tower.design)

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        return auxiliary.notional_terms(self._problem, self.tower.design)
