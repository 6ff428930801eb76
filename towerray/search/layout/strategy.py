"""The whole search above the chains: first the panels, then the groups to leave out."""

from towerray.model import Problem
from towerray.problem.layouts.choices import Choice, chosen_problem, has_free_layout
from towerray.problem.layouts.omissions import optional_groups
from towerray.problem.layouts.towers import outline_of
from towerray.problem.source import source_of
from towerray.search.layout.omission_search import omission_rounds
from towerray.search.layout.tower_search import TowerSearch
from towerray.search.layout.trial import Strategy


def layout_rounds(problem: Problem, seed: int, is_brief: bool) -> Strategy:
    """The rounds depend on nothing but these arguments and the outcomes that they are sent."""
    winner = None
    if has_free_layout(problem):
        outline, is_practical = (
            outline_of(source_of(problem)),
            bool(problem.limits.least_buckling_factor),
        )
        winner = yield from TowerSearch(outline, is_practical, seed, is_brief).rounds()
    choice: Choice = winner.choice if winner else {}
    if optional_groups(laid_out := chosen_problem(problem, choice)):
        winner = (yield from omission_rounds(laid_out, choice, seed, is_brief)) or winner
    return winner
