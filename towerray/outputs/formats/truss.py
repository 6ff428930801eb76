"""The problem node by node, with a design as its start."""

from towerray.model import Design, Problem
from towerray.problem import compile_problem, design_document
from towerray.problem.documents import stored_document, truss_yaml


def starting_from(problem: Problem, design: Design) -> Problem:
    """Return the same problem with another start design."""
    document = stored_document(problem)
    named = design_document(problem, design)
    for variable, value in named["variables"].items():
        document["truss"]["variables"][variable]["start"] = value
    for name, group in document["truss"]["groups"].items():
        group["section"] = named["sections"][name]
    return compile_problem(document)


def as_truss(problem: Problem, design: Design | None) -> str:
    """Return the text of the file. Without a design, the start stays as it is."""
    if design is not None:
        problem = starting_from(problem, design)
    return truss_yaml(problem)
