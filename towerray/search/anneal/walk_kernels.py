"""Metropolis trials on the linear model, with every group resized inside each move."""

import math
from typing import NamedTuple

import numpy as np

from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import (
    LANES,
    first_lane_equal,
    greatest,
    larger,
    least,
    load,
    store,
)
from towerray.model import Floats, Indices
from towerray.search.anneal.model_kernels import (
    FORCES_KEPT,
    PER_COMPRESSION,
    PER_COMPRESSION_SLOPE,
    PER_TENSION,
    PROPORTION,
    PROPORTION_SLOPE,
    TERMS,
    ModelLayout,
    Singles,
)

DRAWS = 6  # random numbers that one trial may use
GEOMETRY_SHARE = 0.7  # of the trials; the rest change a section
PAIR_SHARE = 0.6  # of those, while a limit on the response is near
WORTH_A_GLIMPSE = 1.2  # a trial whose energy is under this multiple of the record
SHORTEST_STEP, LONGEST_STEP = 0.4, 6.0  # relative to a search direction's own step size


class Moves(NamedTuple):
    """The search directions along which a trial can move a position's `point`.

    The rows of `directions` are each free variable alone, combinations of them, and then each
    free group's area. The first two kinds change the geometry.
    """

    directions: Singles
    free_variables: Indices
    free_groups: Indices
    area_rows: Indices  # for each group: its row of `directions`
    pair_share: float  # of the trials that change a section: those that change two
    step_sizes: Floats  # for each search direction that changes the geometry
    area_steps: Floats  # (groups, LANES): how far each candidate lies along the area direction


class Position(NamedTuple):
    """One design on the linear model. Each group has LANES candidate sections to choose from.

    `point` holds its forces, lengths, limit utilisations and variables: see `ModelLayout`.
    """

    point: Singles
    choices: Indices  # which of its candidate sections each group has
    cheapest: Indices  # the choice that each group would make if it affected no other
    costs: Singles  # (groups, LANES): mass and penalty
    envelopes: Singles  # (2 * stride,): tensions, then compressions


class WalkSettings(NamedTuple):
    """What stays constant during one walk."""

    temperature: float  # relative to the energy
    penalties: Singles  # kg for each unit of overload: of each entry of `ClassDemands.utilisation`
    move_limit: float  # how far a variable may go in one walk, as a share of its range
    softness: float  # the width, in utilisation, over which the shared limits' penalty sets in


class Glimpse(NamedTuple):
    """Looks out for a trial that is lighter than the record and may pass."""

    record: float  # kg
    lengths: Floats  # of each group's members together
    choices: Indices  # those of the most promising trial; untouched if there is none


@kernel
def _envelop(model: ModelLayout, position: Position) -> None:
    """Write each member class's greatest tension and compression into `position.envelopes`."""
    for side in range(2):
        for member_class in range(0, model.stride, LANES):
            first = side * FORCES_KEPT * model.stride + member_class
            force = load(position.point, first)
            for rank in range(1, FORCES_KEPT):
                force = larger(force, load(position.point, first + rank * model.stride))
            store(position.envelopes, side * model.stride + member_class, force)


@kernel
def _worst_limit(model: ModelLayout, point: Singles) -> float:
    """Return the greatest utilisation of the shared limits, which are those on the response."""
    worst = load(point, 0) * 0.0
    for row in range(model.limits_at, model.shape_limits_at, LANES):
        worst = larger(worst, load(point, row))
    return float(greatest(worst))


@kernel
def price(model: ModelLayout, settings: WalkSettings, position: Position) -> float:
    """Return a position's energy in kg: objective + Σ penalty·max(utilisation - 1, 0).

    The sum has a term for each group, one for the worst of the shared limits, and one for each
    shape limit. The corner of the second is rounded, so that one group can give up the stiffness
    that another gains later. Every candidate section is priced at the present forces, which fills
    `position.costs` and `position.cheapest`.
    """
    _envelop(model, position)
    point, terms, envelopes = position.point, model.terms, position.envelopes
    lengths, compressions = point[model.lengths_at :], envelopes[model.stride :]
    energy, groups = 0.0, len(position.choices)
    for group in range(groups):
        unit_prices = load(model.candidate_price, LANES * group)
        utilisation, total_length = unit_prices * 0.0, np.float32(0)
        for member_class in range(model.group_start[group], model.group_start[group + 1]):
            at, length = LANES * TERMS * member_class, lengths[member_class]
            per_compression = load(terms, at + LANES * PER_COMPRESSION_SLOPE) * length
            per_compression = per_compression + load(terms, at + LANES * PER_COMPRESSION)
            proportion = load(terms, at + LANES * PROPORTION_SLOPE) * length
            proportion = proportion + load(terms, at + LANES * PROPORTION)
            tension = load(terms, at + LANES * PER_TENSION) * envelopes[member_class]
            utilisation = larger(
                utilisation,
                larger(larger(tension, per_compression * compressions[member_class]), proportion),
            )
            total_length += model.counts[member_class] * length
        for order in range(len(model.candidate_size)):
            row = order * groups + group
            for at in range(model.above_start[row], model.above_start[row + 1]):
                upper = model.above[at]
                needed = model.candidate_size[order, upper, position.choices[upper]]
                utilisation = larger(utilisation, needed / load(model.candidate_size, LANES * row))
        masses = unit_prices * total_length
        costs = masses + larger(utilisation - 1.0, 0.0) * settings.penalties[group]
        if model.overhead_at:
            costs = costs + load(model.candidate_fee, LANES * group)
        store(position.costs, LANES * group, costs)
        position.cheapest[group] = first_lane_equal(costs, least(costs))
        energy += position.costs[group, position.choices[group]]
    if model.overhead_at:
        energy += point[model.overhead_at]
    for row, penalty in enumerate(settings.penalties[groups + 1 :]):
        energy += penalty * max(point[model.shape_limits_at + row] - 1, 0)
    excess = max(_worst_limit(model, point) - 1 + settings.softness / 2, 0.0)
    rounded = min(excess, settings.softness)
    return energy + settings.penalties[groups] * (
        excess - rounded + rounded**2 / (2 * settings.softness)
    )


@kernel
def _move(source: Singles, target: Singles, direction: Singles, distance: float) -> None:
    for at in range(0, len(source), LANES):
        store(target, at, load(source, at) + load(direction, at) * distance)


@kernel
def _set_section(
    moves: Moves, source: Singles, position: Position, group: int, choice: int
) -> None:
    """Give a group another candidate section, and set the point to `source` plus that change."""
    distance = moves.area_steps[group, choice] - moves.area_steps[group, position.choices[group]]
    direction = moves.directions[moves.area_rows[group]]
    _move(source, position.point, direction, distance)
    position.choices[group] = choice


@kernel
def _clip_to_bounds(
    model: ModelLayout, moves: Moves, settings: WalkSettings, point: Singles, origin: Floats
) -> bool:
    """Move variables that have left their bounds back onto them, with the rest of the point.

    Variables are shares of their range. Returns False if one is further than the move limit from
    `origin`, since the linear model cannot be trusted there.
    """
    for row, variable in enumerate(moves.free_variables):
        value, start = point[model.values_at + variable], origin[variable]
        inside = min(max(value, 0.0), 1.0)
        if abs(inside - start) > settings.move_limit:
            return False
        if abs(inside - value) > 1e-6:
            _move(point, point, moves.directions[row], inside - value)
    return True


@kernel
def _nearby_choice(choice: int, draw: float) -> int:
    """Turn a uniform `draw` into a nearby choice: mostly the next, at most three places away."""
    distance = 1 + int(3 * abs(2 * draw - 1) ** 4 * 0.999)
    if draw <= 0.5:
        distance = -distance
    return min(max(choice + distance, 0), LANES - 1)


@kernel
def _propose(moves: Moves, current: Position, trial: Position, draws: Floats) -> tuple[int, int]:
    """Set `trial` to one random move from `current`. Return the resized groups, or -1.

    At a limit that all groups share, one of them alone can only add weight or break it. So a move
    may also take a second group the other way.
    """
    groups, directions = len(current.choices), len(moves.step_sizes)
    for group in range(groups):
        trial.choices[group] = current.choices[group]
    if directions and draws[0] < GEOMETRY_SHARE:
        direction = int(draws[1] * directions)
        size = SHORTEST_STEP * math.exp(draws[2] * math.log(LONGEST_STEP / SHORTEST_STEP))
        distance = math.copysign(size * moves.step_sizes[direction], draws[3] - 0.5)
        _move(current.point, trial.point, moves.directions[direction], distance)
        return -1, -1
    first = group = moves.free_groups[int(draws[1] * len(moves.free_groups))]
    _set_section(
        moves, current.point, trial, group, _nearby_choice(current.choices[group], draws[2])
    )
    if draws[3] < moves.pair_share:
        group = moves.free_groups[int(draws[3] / moves.pair_share * len(moves.free_groups))]
        draw = (draws[4] + (draws[2] <= 0.5)) / 2
        _set_section(moves, trial.point, trial, group, _nearby_choice(trial.choices[group], draw))
    return first, group


@kernel
def _wants_resizing(current: Position, trial: Position, group: int, moved: tuple[int, int]) -> bool:
    """Tell whether a group should take its cheapest candidate section after a move.

    A group that the move resized never does. Nor does one that was away from its cheapest before,
    perhaps for a displacement limit, unless its cheapest has risen past its choice.
    """
    wish, choice = trial.cheapest[group], trial.choices[group]
    if wish == choice or group == moved[0] or group == moved[1]:
        return False
    return bool(current.cheapest[group] == choice or wish > max(choice, current.cheapest[group]))


@kernel
def _price_with_resizing(
    model: ModelLayout,
    moves: Moves,
    settings: WalkSettings,
    current: Position,
    trial: Position,
    moved: tuple[int, int],
    threshold: float,
) -> float:
    """Return a trial's energy, after resizing other groups if that could get it accepted.

    Up to twice, groups take their cheapest candidates. This happens only while the energy is above
    `threshold`, and the predicted saving would bring it down that far.
    """
    energy = price(model, settings, trial)
    for _ in range(2):
        saving = 0.0
        for group in moves.free_groups:
            if _wants_resizing(current, trial, group, moved):
                costs = trial.costs[group]
                saving += costs[trial.choices[group]] - costs[trial.cheapest[group]]
        if saving == 0 or energy <= threshold or energy - saving > threshold:
            break
        for group in moves.free_groups:
            if _wants_resizing(current, trial, group, moved):
                _set_section(moves, trial.point, trial, group, trial.cheapest[group])
        energy = price(model, settings, trial)
    return energy


@kernel
def _glimpse(
    model: ModelLayout, trial: Position, glimpse: Glimpse, draw: float, to_beat: float
) -> float:
    """Keep a trial that is lighter than the record if its score is the least so far. Return that.

    The score is the overload, blurred by a uniform `draw` since the model is not exact.
    """
    mass = cost = 0.0
    for group, choice in enumerate(trial.choices):
        mass += model.candidate_price[group, choice] * glimpse.lengths[group]
        cost += trial.costs[group, choice]
    if model.overhead_at:
        mass, cost = mass + trial.point[model.overhead_at], cost + trial.point[model.overhead_at]
        for group, choice in enumerate(trial.choices):
            mass += model.candidate_fee[group, choice]
    if mass > glimpse.record * (1 - 1e-6):
        return to_beat
    score = max(_worst_limit(model, trial.point) - 1, 0.0) + max(cost / mass - 1 - 1e-6, 0.0) / 2
    score = score * draw**3 + 1e-6 * mass / glimpse.record
    if score >= to_beat:
        return to_beat
    for group, choice in enumerate(trial.choices):
        glimpse.choices[group] = choice
    return score


@kernel
def walk(
    model: ModelLayout,
    moves: Moves,
    settings: WalkSettings,
    positions: tuple[Position, Position],
    origin: Floats,
    draws: Floats,
    glimpse: Glimpse,
) -> tuple[int, int]:
    """Run one Metropolis trial on the linear model for each row of `draws`.

    A trial passes if its energy is at most E·(1 - T·ln(1 - r)), with E the current energy, T the
    temperature and r a draw. `draws` is (trials, DRAWS), uniform in [0, 1). `positions[0]` must
    hold the start, and `origin` its variables as shares of their ranges. Both positions are
    overwritten.

    Returns the index of the position where the walk ended, and the number of accepted trials.
    """
    current, trial = positions
    energy, accepted, score = price(model, settings, current), 0, 1.0
    for index in range(len(draws)):
        threshold = energy * (1 - settings.temperature * math.log(1 - draws[index, DRAWS - 1]))
        moved = _propose(moves, current, trial, draws[index])
        if not _clip_to_bounds(model, moves, settings, trial.point, origin):
            continue
        trial_energy = _price_with_resizing(
            model, moves, settings, current, trial, moved, threshold
        )
        if trial_energy < glimpse.record * WORTH_A_GLIMPSE:
            score = _glimpse(model, trial, glimpse, draws[index, 0], score)
        if trial_energy <= threshold:
            current, trial, energy = trial, current, trial_energy
            accepted += 1
    return accepted % 2, accepted
