"""The problem node by node, with a design as its start."""

from copy import deepcopy

from towerray.model import Design, Problem
from towerray.problem import compile_problem, design_document, truss_yaml


def starting_from(problem: Problem, design: Design) -> Problem:
    """The same problem with another start design."""
    document = deepcopy(dict(problem.document))
    named = design_document(problem, design)
    for variable, value in named["variables"].items():
        document["truss"]["variables"][variable]["start"] = value
    for name, group in document["truss"]["groups"].items():
        group["section"] = named["sections"][name]
    return compile_problem(document)


def as_truss(problem: Problem, design: Design | None) -> str:
    return truss_yaml(problem if design is None else starting_from(problem, design))
