"""The cost of an assessed design, item by item, and the objective that the search minimises."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from towerray.model import Floats, Problem
from towerray.verdict.assessment import Assessment
from towerray.verdict.costs.pieces import angles_in, group_pieces
from towerray.verdict.costs.site import Site
from towerray.verdict.family.verdict import FamilyAssessment

Assessed = Assessment | FamilyAssessment


class Item(NamedTuple):
    """One line of the cost. Its quantity is in SI."""

    name: str
    quantity: float
    cost: float


def minimises_cost(problem: Problem) -> bool:
    return bool(problem.sizing.prices and problem.sizing.prices.are_minimised)


def objective(assessed: Assessed, pieces: Floats | None = None) -> float:
    """Return what the search minimises, in kg: the mass, or the cost over the price of steel.

    Giving the design's `group_pieces` saves counting them.
    """
    prices = assessed.problem.sizing.prices
    if not (prices and prices.are_minimised):
        return assessed.mass
    return sum(item.cost for item in cost_items(assessed, pieces)) / prices.steel


def cost_items(assessed: Assessed, pieces: Floats | None = None) -> list[Item]:
    """The problem must have prices. Of a family, these are the items of its average tower."""
    problem, design, prices = assessed.problem, assessed.design, assessed.problem.sizing.prices
    assert prices
    masses = (
        np.bincount(problem.structure.member_group, problem.member_masses(design)) * problem.usage
    )
    steel = prices.steel * masses @ prices.relative[np.arange(len(masses)), design.sections]
    pieces = group_pieces(problem, design.values) if pieces is None else pieces
    pieces = pieces * angles_in(problem.sizing.catalog)[design.sections]
    site, (uplift, compression) = Site(problem), foot_loads(assessed)
    counted = (
        ("pieces", pieces.sum(), prices.piece),
        ("bolts", 2 * pieces @ [number for number, _ in end_bolts(assessed)], prices.bolt),
        ("profiles", len(set(design.sections.tolist())), prices.profile),
        ("uplift", site.foundations * uplift, prices.uplift),
        ("compression", site.foundations * compression, prices.compression),
        ("ground", site.ground(design.values), prices.ground),
    )
    return [
        Item("steel", assessed.mass, float(steel)),
        *(Item(name, float(count), float(count * price)) for name, count, price in counted),
    ]


def foot_loads(assessed: Assessed) -> tuple[float, float]:
    """Return the greatest factored uplift and compression at any foot of any variant, in N."""
    if isinstance(assessed, FamilyAssessment):
        uplifts, compressions = zip(*(foot_loads(one) for _, one in assessed.verdicts), strict=True)
        return max(uplifts), max(compressions)
    problem, axis = assessed.problem, assessed.problem.structure.dimensions - 1
    upward = assessed.response.reactions[:, problem.structure.fixed[:, axis], axis]
    upward = upward * problem.loading.safety_factors[:, None]
    return float((-upward).max(initial=0)), float(upward.max(initial=0))


def end_bolts(assessed: Assessed) -> Sequence[tuple[int, str]]:
    """Return the number and size of the bolts at one end of one angle of each group.

    Under rules without bolts there are none.
    """
    return assessed.design.bolts or [(0, "")] * len(assessed.problem.structure.group_names)
