"""The cost of a design, item by item, and the objective that the search minimises."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from towerray.model import Floats, Problem
from towerray.problem.site import Site
from towerray.verdict.costs.pieces import angles_in, group_pieces
from towerray.verdict.verdict import Verdict


class Item(NamedTuple):
    """One line of the cost. Its quantity is in SI."""

    name: str
    quantity: float
    cost: float


def minimises_cost(problem: Problem) -> bool:
    """Tell whether designs are ranked by their cost, and not by their weight."""
    return bool(problem.sizing.prices and problem.sizing.prices.are_minimised)


def objective(verdict: Verdict, pieces: Floats | None = None) -> float:
    """Return what the search minimises, in kg: the mass, or the cost over the price of steel.

    Giving the design's `group_pieces` saves counting them.
    """
    prices = verdict.problem.sizing.prices
    if not (prices and prices.are_minimised):
        return verdict.mass
    return sum(item.cost for item in cost_items(verdict, pieces)) / prices.steel


def cost_items(verdict: Verdict, pieces: Floats | None = None) -> list[Item]:
    """Return the cost of the average tower used. The problem must have prices."""
    problem, design, prices = verdict.problem, verdict.design, verdict.problem.sizing.prices
    assert prices
    masses = (
        np.bincount(problem.structure.member_group, problem.member_masses(design)) * problem.usage
    )
    steel = prices.steel * masses @ prices.relative[np.arange(len(masses)), design.sections]
    if pieces is None:
        pieces = group_pieces(problem, design.values)
    pieces = pieces * angles_in(problem.sizing.catalog)[design.sections]
    site, (uplift, compression) = Site(problem), foot_loads(verdict)
    counted = (
        ("pieces", pieces.sum(), prices.piece),
        ("bolts", 2 * pieces @ [number for number, _ in end_bolts(verdict)], prices.bolt),
        ("profiles", len(set(design.sections.tolist())), prices.profile),
        ("uplift", site.foundations * uplift, prices.uplift),
        ("compression", site.foundations * compression, prices.compression),
        ("ground", site.ground(design.values), prices.ground),
    )
    return [
        Item("steel", verdict.mass, float(steel)),
        *(Item(name, float(count), float(count * price)) for name, count, price in counted),
    ]


def foot_loads(verdict: Verdict) -> tuple[float, float]:
    """Return the greatest factored uplift and compression at any foot of any tower, in N."""
    uplift = compression = 0.0
    for tower in verdict.towers:
        structure, axis = tower.problem.structure, tower.problem.structure.dimensions - 1
        upward = tower.response.reactions[:, structure.fixed[:, axis], axis]
        upward = upward * tower.problem.loading.safety_factors[:, None]
        uplift = float((-upward).max(initial=uplift))
        compression = float(upward.max(initial=compression))
    return uplift, compression


def end_bolts(verdict: Verdict) -> Sequence[tuple[int, str]]:
    """Return the number and size of the bolts at one end of one angle of each group.

    Under rules without bolts there are none.
    """
    return verdict.design.bolts or [(0, "")] * len(verdict.problem.structure.group_names)
