"""Whether a design stands under its factored loads: the whole analysis of the confirmation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from towerray.mechanics.beam_columns import beam_columns, section_constants
from towerray.mechanics.holding import HoldSprings, hold_springs
from towerray.mechanics.joints import freedom
from towerray.mechanics.reference import nodal_loads, solve
from towerray.mechanics.response import Equilibrium, Response, Stability
from towerray.mechanics.second_order import HIGHEST_FACTOR, NonlinearModel
from towerray.mechanics.slack import tension_only
from towerray.mechanics.tied_crosses import TiedCrosses
from towerray.model import Design, Floats, Indices, Problem

ROUNDING = 1e-7  # of the greatest N/L
# Of the heaviest section's, for an idle tie: it holds an unloaded arm, but nothing compressed
IDLE_STIFFNESS = 1e-9


def analyse(
    problem: Problem,
    design: Design,
    load_cases: Sequence[int] | None = None,
    highest: float = HIGHEST_FACTOR,
) -> Response:
    """Solve to first order, and add the stability if the problem asks for it.

    A buckling factor above `highest` counts as infinite, which saves finding it.
    """
    response = solve(problem, design, load_cases)
    if problem.limits.least_buckling_factor is None:
        return response
    return with_stability(problem, design, response, load_cases, highest)


def with_stability(
    problem: Problem,
    design: Design,
    response: Response,
    load_cases: Sequence[int] | None = None,
    highest: float = HIGHEST_FACTOR,
) -> Response:
    """Add the `Stability` of each load case to their first-order response."""
    structure = problem.structure
    share = problem.loading.places(load_cases)
    factors = problem.loading.safety_factors[share]
    loads = factors[:, None, None] * nodal_loads(problem, design)[share]
    if response.slack is None and tension_only(problem).any():
        response = solve(problem, design, load_cases)
    holds = continuous = None
    if structure.held:
        points = structure.coordinates(design.values)
        holds = hold_springs(problem, structure.held, points)
    pinned, beams = NonlinearModel(problem, design, holds), beam_columns(problem, design)
    if beams:
        continuous = NonlinearModel(problem, design, _not_on_beams(problem, holds), beams)

    found, modes = [], _buckling(problem, design, pinned, response, factors, loads, highest)
    for nodal, buckling in zip(loads, modes, strict=True):
        first = second = pinned.follow(nodal)
        if first.reached == 1:  # otherwise the design has failed already
            if continuous:
                second = continuous.follow(nodal)
            second = _unless_a_joint_folds(problem, design, second)
        found.append(Stability(*buckling, first, second))
    return replace(response, stability=tuple(found))


def _buckling(
    problem: Problem,
    design: Design,
    pinned: NonlinearModel,
    response: Response,
    factors: Floats,
    loads: Floats,
    highest: float,
) -> list[tuple[float, Floats]]:
    """Return the factor and mode of each load case, for the truss without its slack members."""
    forces = factors[:, None] * response.forces
    if response.slack is None or response.idle is None:
        return [pinned.buckle(own, highest=highest) for own in forces]
    areas = problem.sizing.catalog.area[design.sections][problem.structure.member_group]
    crosses, found = TiedCrosses(problem), []
    for nodal, own, slack, idle in zip(loads, forces, response.slack, response.idle, strict=True):
        taking_up = crosses.taking_up(slack)
        shares = np.where(idle, IDLE_STIFFNESS * areas.max() / areas, 1) * (~slack | taking_up)
        if taking_up.any():  # which changes the forces
            found.append(pinned.buckle(own, shares, nodal, highest))
        else:
            found.append(pinned.buckle(own, shares, highest=highest))
    return found


def _not_on_beams(problem: Problem, holds: HoldSprings | None) -> HoldSprings | None:
    """Drop the springs of the joints that a continuous bar now holds by bending."""
    if not (holds and problem.structure.held):
        return None
    kept = ~np.isin(holds.nodes[:, 0], problem.structure.held.through[:, 0])
    return HoldSprings(
        holds.directions[kept], holds.nodes[kept], holds.factors[kept], holds.stiffness
    )


def _unless_a_joint_folds(problem: Problem, design: Design, state: Equilibrium) -> Equilibrium:
    """Check the held joints through which no bar runs, since their springs are not real.

    Across its plane such a joint has the stiffness Σ N/L, and that of its gusset.
    """
    structure = problem.structure
    held = structure.held
    if not held:
        return state
    joints = np.setdiff1d(held.nodes, held.through[:, 0])
    if not joints.size:
        return state
    softening = -state.forces / structure.lengths(design.values)
    driving = np.bincount(structure.ends.ravel(), softening.repeat(2))[joints]
    driving = driving - ROUNDING * abs(softening).max()
    resisting = _gusset_stiffness(problem, design, joints)
    folds = driving > resisting
    if not folds.any():
        return state
    shares = np.where(folds, resisting / np.where(folds, driving, 1), 1)
    joint, mode = joints[shares.argmin()], np.zeros(structure.origin.shape)
    holds = hold_springs(problem, held, structure.coordinates(design.values))
    mode[joint] = holds.directions[holds.nodes[:, 0] == joint][0]
    return Equilibrium(state.reached * float(shares.min()), state.forces * shares.min(), mode)


def _gusset_stiffness(problem: Problem, design: Design, joints: Indices) -> Floats:
    """Return what the members' bending gives each joint across its plane, in N/m.

    Each member is a cantilever from the gusset, with k = π²·EI/(2L)² over L. The gusset tilts as
    suits it best, which leaves Σk - gᵀ·H⁻¹·g, with g = Σ k·r and H = Σ k·r·rᵀ over the spans r.
    So two members give nothing, and a short stay cannot stiffen two long struts.
    """
    structure = problem.structure
    rigidity = problem.sizing.material.modulus * np.nan_to_num(
        section_constants(problem, design)[0]
    )
    springs = np.pi**2 * rigidity / (4 * structure.lengths(design.values) ** 3)
    spans = structure.spans(design.values)[:, None] * np.array([[1], [-1]])
    arms = np.concatenate([spans, np.ones((len(spans), 2, 1))], axis=2)
    sums = np.zeros((len(structure.origin), 4, 4))
    np.add.at(sums, structure.ends, np.einsum("m,mea,meb->meab", springs, arms, arms))
    # A joint may be only nearly flat, so the spans are taken in its plane.
    plane = freedom(problem, structure.coordinates(design.values))[1][joints, :, 1:]
    tilting = plane.transpose(0, 2, 1) @ sums[joints, :3, :3] @ plane
    coupling = np.einsum("ja,jap->jp", sums[joints, 3, :3], plane)
    relief = np.einsum("jp,jpq,jq->j", coupling, np.linalg.pinv(tilting), coupling)
    return np.maximum(sums[joints, 3, 3] - relief, 0)
