"""The whole search above the chains: first the panels, then the groups to leave out."""

from towerray.model import Problem
from towerray.problem.choices import Choice, chosen_problem, optional_groups
from towerray.problem.layouts.space import layout_space
from towerray.problem.specification import specification_of
from towerray.search.layout.omission_search import omission_rounds
from towerray.search.layout.tower_search import TowerSearch
from towerray.search.layout.trial import Strategy


def layout_rounds(problem: Problem, seed: int, is_brief: bool) -> Strategy:
    """Yield the trials of each round, and return the best outcome.

    The rounds depend on nothing but these arguments and the outcomes that they are sent.
    """
    winner = None
    if problem.specification.has_free_layout:
        space = layout_space(specification_of(problem))
        checks_stability = bool(problem.limits.least_buckling_factor)
        winner = yield from TowerSearch(space, checks_stability, seed, is_brief).rounds()
    choice: Choice = winner.choice if winner else {}
    laid_out = chosen_problem(problem, choice)
    if optional_groups(laid_out):
        winner = (yield from omission_rounds(laid_out, choice, seed, is_brief)) or winner
    return winner
