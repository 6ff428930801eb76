"""Equilibrium in the displaced shape, and overall buckling, for the confirmation.

Members are elastic, and move and turn freely; beam-columns also bend. Newton's method takes the
axial forces as unknowns beside the displacements, which spares it the huge false forces that a
small error in a stiff member's length would cause. Each step also settles which tension-only
members are slack, on the tangent with all of them taut.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from towerray.mechanics.assembly import Assembler, Solve
from towerray.mechanics.beam_columns import BeamColumns
from towerray.mechanics.holding import HoldSprings
from towerray.mechanics.response import Equilibrium
from towerray.mechanics.tangent_slack import Slackener
from towerray.model import Design, Floats, Indices, Problem

CONVERGED = 1e-10  # the last change of the forces and displacements, relative to them
STALE = 1e-4  # after such a change the tangent is factorised again
MOST_ITERATIONS = 25
LEAST_STEP = 2**-9  # of the full load
MOST_CORRECTION = 0.5  # of a step's prediction; more means a jump to another branch
HIGHEST_FACTOR = 1e4  # any greater buckling factor counts as infinite
MOST_DENSE = 100  # freedoms


class _Unknowns(NamedTuple):
    """The unknowns of Newton's method."""

    moves: Floats
    forces: Floats
    slacks: Floats  # in metres, for each member


class _Linearised(NamedTuple):
    """The members in one state."""

    resisted: Floats  # the nodal forces that they balance
    misfit: Floats  # the lengthening that the displacements give, plus slack, less N·L/EA
    axial: Floats  # the tangent stiffness along each
    directions: Floats
    lengths: Floats
    bowing: Floats  # (beam-columns, 12): how bending adds to the lengthening's gradient
    bending: Floats  # (beam-columns, 4)


class NonlinearModel:
    """A design as a nonlinear model. Freedoms are the nodes' movements, then the rotations."""

    def __init__(
        self,
        problem: Problem,
        design: Design,
        holds: HoldSprings | None,
        beams: BeamColumns | None = None,
    ) -> None:
        structure = problem.structure
        self._spans = structure.spans(design.values)
        self._lengths = structure.lengths(design.values)
        areas = problem.sizing.catalog.area[design.sections][structure.member_group]
        self._flexibility = self._lengths / (problem.sizing.material.modulus * areas)
        self._beams, self._nodes = beams, len(structure.node_names)
        self._freedoms = [_freedoms(structure.ends)]
        self._springs: list[Floats] = []
        is_free = ~structure.fixed.ravel()
        if beams:
            both = np.stack([structure.ends[beams.members], self._nodes + beams.rotations], axis=2)
            self._freedoms.append(_freedoms(both.reshape(-1, 4)))
            is_free = np.append(is_free, np.ones(3 * (beams.rotations.max() + 1), bool))
        if holds and len(holds.nodes):
            stretch = (holds.factors[:, :, None] * holds.directions[:, None]).reshape(
                len(holds.nodes), -1
            )
            self._springs.append(holds.stiffness * stretch[:, :, None] * stretch[:, None])
            self._freedoms.append(_freedoms(holds.nodes))
        self._size, self._assembler = len(is_free), Assembler(self._freedoms, is_free)
        self._at_rest = _Unknowns(np.zeros(self._size), *np.zeros((2, len(areas))))
        self._slackener = Slackener.of(problem, self._freedoms, beams, self._size)
        unloaded = self._linearise(self._at_rest)
        assert unloaded
        self._unloaded, self._elastic = unloaded, self._tangent(self._at_rest, unloaded)
        self._solve = self._assembler.factorised(self._elastic)

    def follow(self, loads: Floats) -> Equilibrium:
        """Raise the (nodes, 3) loads from zero as far as they can go, halving a step that fails."""
        full = np.append(loads, np.zeros(self._size - loads.size))
        state, members, solve = self._at_rest, self._unloaded, self._solve
        if solve is None:
            return Equilibrium(0.0, state.forces, self._softest(self._nudged(self._elastic)))
        if self._slackener:
            self._slackener.begin()
        reached, step = 0.0, 1.0
        while reached < 1 and step >= LEAST_STEP:
            level = min(reached + step, 1)
            found = self._advance(state, members, solve, level * full)
            if found:
                reached, (state, members, solve) = level, found
            else:
                step = (level - reached) / 2
        forces, mode = state.forces, None
        if reached < 1:
            mode = self._softest(solve)
        if self._slackener:
            forces = self._slackener.without_pushes(forces, state.slacks)
            if reached < 1 and self._slackener.runaway is not None:
                mode = self._as_mode(self._slackener.runaway)
        beams = self._beams
        if not beams:
            return Equilibrium(reached, forces, mode)
        moments, local = np.zeros(len(forces)), state.moves[self._freedoms[1]]
        moments[beams.members] = beams.moments(state.forces[beams.members], local)
        return Equilibrium(reached, forces, mode, moments)

    def buckle(
        self,
        forces: Floats,
        shares: Floats | None = None,
        loads: Floats | None = None,
        highest: float = HIGHEST_FACTOR,
    ) -> tuple[float, Floats]:
        """Return the least α > 0 with det(K + α·Kg) = 0, and its mode, of shape (nodes, 3).

        Kg = Σ (N/L)·(I - e·eᵀ), on each member's end-to-end motion. The model must be pinned.
        K has the given `shares` of the members' stiffness, or all of it. If `loads` are given, N
        is what they cause in that truss, in place of `forces`. Above `highest`, α is infinite.
        """
        assembler, solve, elastic = self._assembler, self._solve, self._elastic
        if shares is not None:
            taut = self._unloaded._replace(axial=shares * self._unloaded.axial)
            elastic = self._tangent(self._at_rest, taut)
            solve = assembler.factorised(elastic)
            if solve and loads is not None:
                shifts = self._shifts(solve(loads.ravel()))
                forces = taut.axial * (shifts * taut.directions).sum(axis=1)
        size = elastic.shape[0]
        string = _between_ends(_across(self._unloaded, -forces))
        softening = assembler.matrix([string, *(0 * springs for springs in self._springs)])
        beyond = elastic.copy()
        beyond.data -= highest * softening.data
        if solve is None:
            return 0.0, self._softest(self._nudged(elastic))
        if assembler.factorised(beyond):
            return np.inf, np.zeros((self._nodes, 3))
        if size <= MOST_DENSE:
            last = [size - 1] * 2
            values, modes = linalg.eigh(
                softening.toarray(), elastic.toarray(), subset_by_index=last
            )
        else:
            inverse = LinearOperator(
                (size, size), lambda x: solve(assembler.spread(x))[assembler.free], dtype=float
            )
            start = np.random.default_rng(0).normal(size=size)
            values, modes = eigsh(
                softening, 1, elastic, Minv=inverse, which="LA", v0=start, tol=1e-7
            )
        return float(1 / values[0]), self._as_mode(assembler.spread(modes[:, 0]))

    def _advance(
        self, start: _Unknowns, members: _Linearised, solve: Solve, loads: Floats
    ) -> tuple[_Unknowns, _Linearised, Solve] | None:
        """Iterate from one equilibrium to that under `loads`. None if it is not stable and near."""
        state = self._settled(self._improved(start, members, solve, loads), members, solve)
        if not state:
            return None
        predicted = state
        since_factorised = np.inf
        for _ in range(MOST_ITERATIONS):
            linearised = self._linearise(state)
            if not linearised:
                return None
            if since_factorised > STALE:
                fresh = self._assembler.factorised(self._tangent(state, linearised))
                if not fresh:
                    return None
                solve, since_factorised = fresh, 0.0
            last, taut = state, self._improved(state, linearised, solve, loads)
            state = self._settled(taut, linearised, solve)
            if not state:
                return None
            if self._slackener:  # to cross the play of a panel is no jump to another branch
                predicted = predicted._replace(moves=predicted.moves + state.moves - taut.moves)
            if not self._apart(state, predicted, predicted, start) <= MOST_CORRECTION:
                return None
            change = self._apart(state, last, state, self._at_rest)
            since_factorised += change
            if change <= CONVERGED:
                return state, linearised, solve
        # Rounding can keep a very slender structure from the last digits.
        if linearised and change <= 1e3 * CONVERGED:
            return state, linearised, solve
        return None

    def _apart(self, one: _Unknowns, other: _Unknowns, far: _Unknowns, near: _Unknowns) -> float:
        """Return the distance between two states, relative to that between two others."""
        norm, nodal = np.linalg.norm, slice(3 * self._nodes)
        moves = norm((one.moves - other.moves)[nodal])
        moves /= norm((far.moves - near.moves)[nodal]) + 1e-15
        forces = norm(one.forces - other.forces) / (norm(far.forces - near.forces) + 1e-6)
        return max(float(moves), float(forces))

    def _improved(
        self, state: _Unknowns, at: _Linearised, solve: Solve, loads: Floats
    ) -> _Unknowns:
        """Take one Newton step."""
        moves = solve(
            loads - at.resisted - self._on_nodes(at.axial * at.misfit, at.directions, at.bowing)
        )
        lengthening = (self._shifts(moves) * at.directions).sum(axis=1)
        if self._beams:
            lengthening[self._beams.members] += (at.bowing * moves[self._freedoms[1]]).sum(axis=1)
        forces = state.forces + at.axial * (lengthening + at.misfit)
        return _Unknowns(state.moves + moves, forces, state.slacks)

    def _settled(self, state: _Unknowns, at: _Linearised, solve: Solve) -> _Unknowns | None:
        """Let the ties go slack or take up. None if the structure then gives way."""
        if not self._slackener:
            return state
        self._slackener.linearise(solve, at.axial, at.directions, at.bowing)
        changes = self._slackener.changes(state.forces, state.slacks)
        if not changes:
            return None
        moves, forces, slacks = changes
        return _Unknowns(state.moves + moves, state.forces + forces, state.slacks + slacks)

    def _linearise(self, state: _Unknowns) -> _Linearised | None:
        shifts = self._shifts(state.moves)
        spans = self._spans + shifts
        lengths = np.linalg.norm(spans, axis=1)
        directions = spans / lengths[:, None]
        # l - L = (l² - L²)/(l + L), which subtracts no nearly equal numbers.
        misfit = ((spans + self._spans) * shifts).sum(axis=1) / (lengths + self._lengths)
        misfit -= state.forces * self._flexibility - state.slacks
        flexibility, resisted = self._flexibility.copy(), np.zeros(self._size)
        bowing = bending = np.zeros(0)
        beams = self._beams
        if beams:
            functions = beams.stiffness(state.forces[beams.members])
            if not functions:
                return None
            (bending, first, second), local = functions, state.moves[self._freedoms[1]]
            slopes = np.einsum("esf,ef->es", beams.shapes, local)
            misfit[beams.members] += (first * slopes**2).sum(axis=1) / 2
            flexibility[beams.members] -= (second * slopes**2).sum(axis=1) / 2
            bowing, moments = np.einsum(
                "kes,esf->kef", [first * slopes, bending * slopes], beams.shapes
            )
            resisted += self._summed(1, moments + np.einsum("efg,eg->ef", beams.torsion, local))
        for springs in self._springs:
            resisted += self._summed(
                -1, np.einsum("efg,eg->ef", springs, state.moves[self._freedoms[-1]])
            )
        resisted += self._on_nodes(state.forces, directions, 0 * bowing)
        return _Linearised(resisted, misfit, 1 / flexibility, directions, lengths, bowing, bending)

    def _tangent(self, state: _Unknowns, at: _Linearised) -> sparse.csc_array:
        along = at.axial[:, None, None] * at.directions[:, :, None] * at.directions[:, None]
        beams, of_beams = self._beams, []
        if beams:
            along[beams.members] = 0
            gradient = at.bowing + np.kron([-1, 0, 1, 0], at.directions[beams.members])
            blocks = at.axial[beams.members, None, None] * gradient[:, :, None] * gradient[:, None]
            blocks += beams.shapes.transpose(0, 2, 1) @ (at.bending[:, :, None] * beams.shapes)
            of_beams.append(blocks + beams.torsion)
        of_members = _between_ends(along + _across(at, state.forces))
        return self._assembler.matrix([of_members, *of_beams, *self._springs])

    def _shifts(self, moves: Floats) -> Floats:
        local = moves[self._freedoms[0]]
        return local[:, 3:] - local[:, :3]

    def _on_nodes(self, forces: Floats, directions: Floats, bowing: Floats) -> Floats:
        pulls = forces[:, None] * directions
        nodal = self._summed(0, np.hstack([-pulls, pulls]))
        if self._beams:
            nodal += self._summed(1, forces[self._beams.members, None] * bowing)
        return nodal

    def _summed(self, kind: int, local: Floats) -> Floats:
        return np.asarray(
            np.bincount(self._freedoms[kind].ravel(), local.ravel(), self._size), float
        )

    def _nudged(self, elastic: sparse.csc_array) -> Solve:
        """Return a solver for a mechanism, stiffened just enough to show how it moves."""
        nudge = sparse.diags_array(1e-9 * elastic.diagonal() + 1e-6)
        factor = sparse.linalg.splu(sparse.csc_array(elastic + nudge))
        return lambda loads: self._assembler.spread(factor.solve(loads[self._assembler.free]))

    def _softest(self, solve: Solve) -> Floats:
        """Return the motion that a tangent resists least, relative to the elastic stiffness."""
        assembler = self._assembler
        mode = assembler.spread(np.random.default_rng(0).normal(size=len(assembler.free)))
        for _ in range(6):
            if self._solve:
                mode = assembler.spread(self._elastic @ mode[assembler.free])
            mode = solve(mode)
            mode /= abs(mode).max()
        return self._as_mode(mode)

    def _as_mode(self, moves: Floats) -> Floats:
        """Scale a motion so that its greatest movement, of a node or within a member, is 1."""
        nodal = moves[: 3 * self._nodes].reshape(-1, 3)
        greatest = np.linalg.norm(nodal, axis=1).max()
        beams = self._beams
        if beams:
            slopes = np.einsum("esf,ef->es", beams.shapes, moves[self._freedoms[1]])
            greatest = max(greatest, (abs(slopes).max(axis=1) * beams.lengths).max() / np.pi)
        return nodal / (greatest * (np.sign(nodal.flat[abs(nodal).argmax()]) or 1))


def _freedoms(triples: Indices) -> Indices:
    return (3 * triples[:, :, None] + np.arange(3)).reshape(len(triples), -1)


def _across(at: _Linearised, forces: Floats) -> Floats:
    """Return (N/L)·(I - e·eᵀ) for each member: how its force resists or helps its turning."""
    projector = np.eye(3) - at.directions[:, :, None] * at.directions[:, None]
    return (forces / at.lengths)[:, None, None] * projector


def _between_ends(blocks: Floats) -> Floats:
    """Turn 3×3 stiffnesses on the end-to-end motion into 6×6 ones on both ends."""
    signs = np.array([[1.0, -1.0], [-1.0, 1.0]])
    return (signs[:, None, :, None] * blocks[:, None, :, None, :]).reshape(-1, 6, 6)
