"""How a bar's length and force come about, as steps that can be printed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from towerray.codes.members.trace import Figure
from towerray.model import Floats
from towerray.problem.limits.buckling import factored_forces
from towerray.problem.restraint import auxiliary
from towerray.verdict.assessment import Assessment
from towerray.verdict.members.bending import bending_figure

TWO_PIECES = "ASCE 10-15, 3.7.4.4"


@dataclass(frozen=True, eq=False)
class Demands:
    """Every figure is taken from the assessment, or from the functions that made it."""

    assessment: Assessment

    def length(self, bar: int) -> Figure:
        """The length over which this bar is checked."""
        checks, length = (
            self.assessment.problem.sizing.auxiliary,
            self.assessment.envelope.lengths[bar],
        )
        meaning = "length from node to node"
        if (index := self._auxiliary(bar)) < 0:
            return Figure("L", meaning, length, "length")
        if checks.crossing[index] >= 0:
            meaning = "length of the longer part, up to the crossing"
        elif (pieces := np.diff(checks.pieces.indptr[index : index + 2])[0]) > 1:
            meaning = f"length of the run of {pieces} members"
        if (unshortened := self._lengths[index]) == length:
            return Figure("L", meaning, length, "length")
        formula = (self._length_factor(index), "·", Figure("Lrun", meaning, unshortened, "length"))
        return Figure("L", "length for buckling", length, "length", formula=formula)

    def force(self, bar: int, sign: int, clause: str) -> Figure:
        """The greatest tension (`sign` 1) or compression (-1), as a size."""
        envelope, checks = self.assessment.envelope, self.assessment.problem.sizing.auxiliary
        side, index = int(sign < 0), self._auxiliary(bar)
        size, row = max(sign * envelope.forces[side, bar], 0.0), envelope.rows[side, bar]
        way = "tension" if sign > 0 else "compression"
        force = Figure("N", f"factored {way}", size, "force")
        if not size:
            return force._replace(meaning=f"no load case puts {way} on this check")
        if index < 0 or sign > 0:
            return force
        if checks.hold_start[index] < checks.hold_start[index + 1]:
            return self._notional(index, row, force, clause)
        if checks.partner[index] >= 0:
            return self._crossed(index, row, force, clause)
        return force

    def bending(self, member: int) -> Figure:
        """The utilisation of a member in axial force with bending."""
        of = self.assessment
        return bending_figure(
            of.problem, of.design, of.response, of.envelope, of.member_checks, member
        )

    def _length_factor(self, index: int) -> Figure:
        checks = self.assessment.problem.sizing.auxiliary
        own, other = (self._forces[:, [piece[index]]] for piece in (checks.member, checks.twin))
        factors, (row,) = auxiliary.length_factors(own, other)
        first = Figure(
            "P1", "compression of this piece, in the case that sets K", -own[row, 0], "force"
        )
        second = Figure("P2", "that of the other piece", -other[row, 0], "force")
        formula = ("0.75 + 0.25·min(max(", second, "/", first, ", −1), 1)")
        return Figure(
            "K", "for unequal forces in two pieces", factors[row, 0], "", TWO_PIECES, formula
        )

    def _crossed(self, index: int, row: int, force: Figure, clause: str) -> Figure:
        problem = self.assessment.problem
        rule, checks = problem.sizing.rules.crossing_rule, problem.sizing.auxiliary
        assert rule
        own, other = -self._forces[row, [checks.member[index], checks.partner[index]]]
        first = Figure("N1", "compression of this diagonal", own, "force")
        second = Figure("N2", "that of the one it crosses; tension is negative", other, "force")
        if not rule.partner:
            meaning = f"as the other pulls with under {rule.holding:.0%} of it"
            formula: tuple[str | Figure, ...] = (f"{rule.own:g}·", first)
            return force._replace(meaning=meaning, clause=clause, formula=formula, uses=(second,))
        formula = (f"{rule.own:g}·", first, f" + {rule.partner:g}·", second)
        return force._replace(meaning="on the whole length", clause=clause, formula=formula)

    def _notional(self, index: int, row: int, force: Figure, clause: str) -> Figure:
        problem = self.assessment.problem
        checks, rule = problem.sizing.auxiliary, problem.sizing.rules.notional_rule
        entries = np.arange(*checks.hold_start[index : index + 2])
        entry = entries[(self._factors[entries] * self._forces[row, checks.held[entries]]).argmin()]
        if not rule or checks.next_leg[entry] == auxiliary.SAME_RUN:
            return force._replace(meaning="the greatest factored compression in the run")
        ratio, share, sine = (figures[entry] for figures in self._terms)
        group = problem.structure.group_names[problem.structure.member_group[checks.held[entry]]]
        node = problem.structure.node_names[checks.held_at[entry]]
        place = f"compression of {group}, held at node {node}"
        held = Figure("Nh", place, -self._forces[row, checks.held[entry]], "force")
        line = (
            f"min(max({rule.base:g} + {rule.slope:.5g}·",
            Figure("λh", "slenderness of the member held", ratio),
            f", {rule.least:g}), {rule.most:g})",
        )
        formula = (
            *(Figure("p", "share to be held", share, "", clause, line), "·", held, "/"),
            Figure("sin θ", "of the angle to the line or plane held", sine),
        )
        return force._replace(meaning="notional force", clause=clause, formula=formula)

    def _auxiliary(self, bar: int) -> int:
        return bar - len(self.assessment.problem.structure.ends)

    @cached_property
    def _forces(self) -> Floats:
        return factored_forces(self.assessment.problem, self.assessment.response)

    @cached_property
    def _lengths(self) -> Floats:
        return auxiliary.auxiliary_lengths(self.assessment.problem, self.assessment.design.values)

    @cached_property
    def _factors(self) -> Floats:
        return auxiliary.notional_factors(self.assessment.problem, self.assessment.design)

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        return auxiliary.notional_terms(self.assessment.problem, self.assessment.design)
