"""TEMPORARY, until the callers have moved."""

from towerray.model import Problem
from towerray.model.family import Variant
from towerray.problem.compiler import compile_variant
from towerray.problem.specification import specification_of

SOURCES_KEPT = 8


class Source:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.specification = problem, specification_of(problem)

    def variant(self, variant: Variant) -> Problem:
        return compile_variant(self.problem, variant)

    def __hash__(self) -> int:
        return hash(self.specification)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self.specification == other.specification


source_of = Source
