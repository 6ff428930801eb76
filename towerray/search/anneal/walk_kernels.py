"""Metropolis trials on the linear model, with every group resized inside each move."""

import math
from typing import NamedTuple

import numpy as np

from towerray.jit.kernels import kernel
from towerray.jit.vectors import LANES, first_lane_equal, larger, least, load, store
from towerray.model import Floats, Indices
from towerray.search.anneal.model_kernels import (
    FORCES_KEPT,
    PER_COMPRESSION,
    PER_COMPRESSION_SLOPE,
    PER_TENSION,
    PROPORTION,
    PROPORTION_SLOPE,
    TERMS,
    Model,
    Singles,
)

DRAWS = 5  # random numbers that one trial may use
GEOMETRY_SHARE = 0.7  # of the trials; the rest change a section
SHORTEST_STEP, LONGEST_STEP = 0.4, 6.0  # relative to a shape's own size


class Moves(NamedTuple):
    """Rows of `directions`: each variable alone, further shapes, then each group's area."""

    directions: Singles
    free_groups: Indices  # those whose section may change
    step_sizes: Floats  # for each shape
    area_steps: Floats  # (groups, LANES): how far each menu section lies along the area direction


class Position(NamedTuple):
    point: Singles
    choices: Indices  # each group's place on its menu
    cheapest: Indices  # the place that each group would take if it affected no other
    costs: Singles  # (groups, LANES): mass and penalty
    envelopes: Singles  # (2 * stride,): tensions, then compressions


class WalkSettings(NamedTuple):
    temperature: float  # relative to the energy
    penalties: Singles  # kg for each unit of overload: of each entry of `Demands.utilisation`
    move_limit: float  # how far a variable may go in one walk, as a share of its range


@kernel
def _envelop(model: Model, position: Position) -> None:
    for side in range(2):
        for member_class in range(0, model.stride, LANES):
            first = side * FORCES_KEPT * model.stride + member_class
            force = load(position.point, first)
            for rank in range(1, FORCES_KEPT):
                force = larger(force, load(position.point, first + rank * model.stride))
            store(position.envelopes, side * model.stride + member_class, force)


@kernel
def price(model: Model, settings: WalkSettings, position: Position) -> float:
    """The energy of a position: its mass and the penalties for overload."""
    _envelop(model, position)
    point, terms, envelopes = position.point, model.terms, position.envelopes
    lengths, compressions = point[model.lengths_at :], envelopes[model.stride :]
    energy = 0.0
    for group in range(len(position.choices)):
        unit_masses = load(model.candidate_mass, LANES * group)
        utilisation, total_length = unit_masses * 0.0, np.float32(0)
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
        masses = unit_masses * total_length
        costs = masses + larger(utilisation - 1.0, 0.0) * settings.penalties[group]
        store(position.costs, LANES * group, costs)
        position.cheapest[group] = first_lane_equal(costs, least(costs))
        energy += position.costs[group, position.choices[group]]
    groups, worst = len(position.choices), np.float32(1)
    for row in range(model.limits_at, model.shape_limits_at):
        worst = max(worst, point[row])
    for row, penalty in enumerate(settings.penalties[groups + 1 :]):
        energy += penalty * max(point[model.shape_limits_at + row] - 1, 0)
    return energy + settings.penalties[groups] * (worst - 1)


@kernel
def _move(source: Singles, target: Singles, direction: Singles, distance: float) -> None:
    for at in range(0, len(source), LANES):
        store(target, at, load(source, at) + load(direction, at) * distance)


@kernel
def _set_section(
    moves: Moves, source: Singles, position: Position, group: int, choice: int
) -> None:
    distance = moves.area_steps[group, choice] - moves.area_steps[group, position.choices[group]]
    direction = moves.directions[len(moves.step_sizes) + group]
    _move(source, position.point, direction, distance)
    position.choices[group] = choice


@kernel
def _clip_to_bounds(
    model: Model, moves: Moves, settings: WalkSettings, point: Singles, origin: Floats
) -> bool:
    """False if the point has strayed too far from the walk's origin for the model to hold."""
    for variable, start in enumerate(origin):
        value = point[model.values_at + variable]
        inside = min(max(value, 0.0), 1.0)
        if abs(inside - start) > settings.move_limit:
            return False
        if abs(inside - value) > 1e-6:
            _move(point, point, moves.directions[variable], inside - value)
    return True


@kernel
def _nearby_choice(choice: int, draw: float) -> int:
    """Mostly a neighbour, now and then up to three places away."""
    distance = 1 + int(3 * abs(2 * draw - 1) ** 4 * 0.999)
    return min(max(choice + (distance if draw > 0.5 else -distance), 0), LANES - 1)


@kernel
def _propose(moves: Moves, current: Position, trial: Position, draws: Floats) -> int:
    """Make one move, and return the group whose section it sets, or -1."""
    groups, directions = len(current.choices), len(moves.step_sizes)
    for group in range(groups):
        trial.choices[group] = current.choices[group]
    if directions and draws[0] < GEOMETRY_SHARE:
        direction = int(draws[1] * directions)
        size = SHORTEST_STEP * math.exp(draws[2] * math.log(LONGEST_STEP / SHORTEST_STEP))
        distance = math.copysign(size * moves.step_sizes[direction], draws[3] - 0.5)
        _move(current.point, trial.point, moves.directions[direction], distance)
        return -1
    group = int(moves.free_groups[int(draws[1] * len(moves.free_groups))])
    _set_section(
        moves, current.point, trial, group, _nearby_choice(current.choices[group], draws[2])
    )
    return group


@kernel
def _wants_resizing(current: Position, trial: Position, group: int, moved_group: int) -> bool:
    """A group that was not at its cheapest has a reason, such as a displacement limit."""
    wish, choice = trial.cheapest[group], trial.choices[group]
    if wish == choice or group == moved_group:
        return False
    return bool(current.cheapest[group] == choice or wish > max(choice, current.cheapest[group]))


@kernel
def _price_with_resizing(
    model: Model,
    moves: Moves,
    settings: WalkSettings,
    current: Position,
    trial: Position,
    moved_group: int,
    threshold: float,
) -> float:
    energy = price(model, settings, trial)
    for _ in range(2):
        saving = 0.0
        for group, choice in enumerate(trial.choices):
            if _wants_resizing(current, trial, group, moved_group):
                saving += trial.costs[group, choice] - trial.costs[group, trial.cheapest[group]]
        if saving == 0 or energy <= threshold or energy - saving > threshold:
            break
        for group in range(len(trial.choices)):
            if _wants_resizing(current, trial, group, moved_group):
                _set_section(moves, trial.point, trial, group, trial.cheapest[group])
        energy = price(model, settings, trial)
    return energy


@kernel
def walk(
    model: Model,
    moves: Moves,
    settings: WalkSettings,
    positions: tuple[Position, Position],
    origin: Floats,
    draws: Floats,
) -> tuple[int, int]:
    """Start from `positions[0]`; return which of the two is the end, and the trials accepted."""
    current, trial = positions
    energy, accepted = price(model, settings, current), 0
    for index in range(len(draws)):
        threshold = energy * (1 - settings.temperature * math.log(1 - draws[index, DRAWS - 1]))
        moved_group = _propose(moves, current, trial, draws[index])
        if not _clip_to_bounds(model, moves, settings, trial.point, origin):
            continue
        trial_energy = _price_with_resizing(
            model, moves, settings, current, trial, moved_group, threshold
        )
        if trial_energy <= threshold:
            current, trial, energy = trial, current, trial_energy
            accepted += 1
    return accepted % 2, accepted
