"""TEMPORARY, until the callers have moved."""

from towerray.model import Problem
from towerray.problem.choices import chosen_problem, has_choices, load_chosen, with_layout_option
from towerray.problem.compiler import Choice

__all__ = ["Choice", "chosen_problem", "has_choices", "load_chosen", "with_layout_option"]


def has_free_layout(problem: Problem) -> bool:
    return problem.specification.has_free_layout
