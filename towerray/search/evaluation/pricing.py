"""The cost besides the steel, as the search sees it: in kilograms of steel at its base price."""

from typing import NamedTuple

import numpy as np

from towerray.model import Design, Detail, Floats, Indices, Problem
from towerray.model.prices import Prices
from towerray.problem.site import Site
from towerray.search.evaluation.capacity import MemberClasses
from towerray.search.evaluation.check_kernels import ClassDemands
from towerray.verdict.costs.pieces import Pieces, angles_in
from towerray.verdict.members.targets import group_targets

STEP = 1e-6  # of a variable's range
AMPLE_LENGTH = 10.0  # m: a member that has room for any number of bolts


class Extras(NamedTuple):
    """What one design costs besides its steel."""

    pieces: Floats  # how many each group has
    fees: float  # for the pieces and their bolts
    overhead: float  # for what belongs to no group: profiles, foundations and ground


class Pricing:
    """Prices designs as `costs.items` does, but for the bolts, which it takes from a table.

    The table knows a joint's strength, and not that a single bolt lowers a buckling load.
    """

    def __init__(
        self, problem: Problem, prices: Prices, classes: MemberClasses, safety_factors: Floats
    ) -> None:
        self._problem, self._prices = problem, prices
        self._pieces, self._site = Pieces(problem), Site(problem)
        self._angles = angles_in(problem.sizing.catalog)
        self._safety_factors = safety_factors[:, None]
        self._reactions = (
            len(problem.structure.ends) + 3 * self._site.feet + problem.structure.dimensions - 1
        )
        self.profile = prices.profile / prices.steel
        # For each newton of the greatest upward reaction, and of the greatest downward one
        self._per_newton = np.array([prices.compression, -prices.uplift]) / prices.steel
        self._per_newton *= self._site.foundations

        class_of_bar = np.repeat(np.arange(len(classes.group)), np.diff(classes.member_start))
        self._member_class = class_of_bar[np.argsort(classes.bars)][: len(problem.structure.ends)]
        self._groups = np.arange(len(problem.structure.group_names))
        self._first_members = np.searchsorted(problem.structure.member_group, self._groups)
        numbers: dict[Detail, int] = {}
        details = problem.sizing.group_details(problem.structure)
        kinds = [numbers.setdefault(detail, len(numbers)) for detail in details]
        self._kinds = np.array(kinds)[:, None]
        self._targets = group_targets(problem)[:, None]
        self._bolt_counts, self._strengths = _bolt_table(problem, list(numbers))

    def extras(self, design: Design, demands: ClassDemands, response: Floats) -> Extras:
        """Return what an analysed design costs besides its steel."""
        pieces, prices = self._pieces.by_group(design.values), self._prices
        quantities, bundles, lanes, rates = self.foot_terms(response)
        overhead = (
            rates @ response[bundles, quantities, lanes]
            + self.profile * len(set(design.sections.tolist()))
            + self._site.ground(design.values) * prices.ground / prices.steel
        )
        fees = self._own_fees(pieces, demands, design.sections[:, None]).sum()
        return Extras(pieces, float(fees), float(overhead))

    def fees(self, pieces: Floats, demands: ClassDemands, sections: Indices) -> Floats:
        """Price the pieces and bolts of each group in each of its row of `sections`.

        The forces stay as they are. The first of linked groups pays for them all.
        """
        linked_to, fees = self._problem.limits.sections.linked_to, np.zeros(sections.shape)
        np.add.at(fees, linked_to, self._own_fees(pieces, demands, sections[linked_to]))
        return fees

    def _own_fees(self, pieces: Floats, demands: ClassDemands, sections: Indices) -> Floats:
        forces = np.array([demands.tension, demands.compression])[:, self._member_class]
        forces = np.maximum.reduceat(forces, self._first_members, axis=1).T / self._targets
        holds = (self._strengths[self._kinds, sections] >= forces[:, None, None]).all(axis=-1)
        bolts, prices = self._bolt_counts[self._kinds, holds.argmax(axis=-1)], self._prices
        each = (prices.piece + 2 * prices.bolt * bolts) / prices.steel
        return np.asarray(pieces[:, None] * self._angles[sections] * each)

    def foot_terms(self, response: Floats) -> tuple[Indices, Indices, Indices, Floats]:
        """Find the reactions that size the foundations: their quantities, bundles and lanes.

        The last array has the cost of each for one unfactored newton.
        """
        upward = response[:, self._reactions] * self._safety_factors
        worst = np.zeros(0, np.int64)
        if upward.size:
            worst = np.array([upward.argmax(), upward.argmin()], np.int64)
        bundles, feet, lanes = np.unravel_index(worst, upward.shape)
        rates = self._per_newton[: len(worst)]
        rates = rates * (rates * upward.flat[worst] > 0) * self._safety_factors[bundles, 0, lanes]
        return self._reactions[feet], bundles, lanes, rates

    def ground_slopes(self, values: Floats, variables: Indices) -> Floats:
        """Return the slopes of the ground's cost to some variables, each for its whole range."""
        if not len(variables):
            return np.zeros(0)
        bounds, ground = self._problem.structure.variables, self._site.ground
        steps = np.diag(STEP * (bounds.upper - bounds.lower))[variables]
        slopes = (ground(values + steps) - ground(values - steps)) / (2 * STEP)
        return slopes * self._prices.ground / self._prices.steel


def _bolt_table(problem: Problem, details: list[Detail]) -> tuple[Indices, Floats]:
    """Return the numbers of bolts that an end may have, and what it holds with the best size.

    The shapes are (details, choices) and (details, sections, choices, 2), for tension and
    compression. The last choice holds anything.
    """
    rules, sections = problem.sizing.rules, np.arange(len(problem.sizing.catalog.area))
    choices = [rules.bolt_counts(detail) for detail in details]
    counts = np.zeros((len(details), max(map(len, choices))), np.int64)
    strengths = np.full((len(details), len(sections), counts.shape[1], 2), np.inf)
    for kind, (detail, allowed) in enumerate(zip(details, choices, strict=True)):
        counts[kind] = allowed[-1]
        for choice, count in enumerate(allowed[:-1]):
            counts[kind, choice] = count
            members = problem.members(detail, sections, np.array(AMPLE_LENGTH))
            strengths[kind, :, choice] = np.column_stack(rules.joint_strengths(members, count))
    return counts, strengths
