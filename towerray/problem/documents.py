"""A compiled problem as plain JSON, to store or export. It compiles to the same problem again."""

from typing import Any

from towerray.files.expressions import linear_text, parse_linear
from towerray.files.writer import document_yaml
from towerray.model import NO_SECTION, Problem
from towerray.problem.schema import TrussEntry
from towerray.problem.slips.bare_numbers import with_units_stated
from towerray.problem.specification import Specification, specification_of


def stored_document(problem: Problem) -> dict[str, Any]:
    """Return the problem node by node, with its tables written in.

    A family and a free layout keep their `tower`, as no one truss stands for them.
    """
    specification = specification_of(problem)
    if specification.truss is None or specification.has_free_layout:
        return document_with_tower(problem)
    truss = truss_document(specification.truss)
    labels = problem.sizing.catalog.labels
    for group, row in zip(truss["groups"].values(), problem.sizing.start_sections, strict=True):
        if row != NO_SECTION:
            group["section"] = labels[row]
    return _entries(specification) | {"truss": truss} | _unresolved(specification)


def document_with_tower(problem: Problem) -> dict[str, Any]:
    """Return the problem in the `tower:` form, which it must have."""
    specification = specification_of(problem)
    tower = specification.tower.as_written()
    return _entries(specification) | _unresolved(specification) | {"tower": tower}


def truss_yaml(problem: Problem) -> str:
    """Return the stored document as YAML."""
    return document_yaml(stored_document(problem))


def truss_document(truss: TrussEntry) -> dict[str, Any]:
    """Return a sound `truss` entry as JSON, with each coordinate in its shortest form."""
    document = truss.model_dump(exclude_none=True)
    document["nodes"] = {
        node: [linear_text(parse_linear(text)) for text in point]
        for node, point in truss.nodes.items()
    }
    return document


def _entries(specification: Specification) -> dict[str, Any]:
    """All top-level entries but the structure and `unresolved`."""
    file = specification.file
    if not specification.assumes_self_weight:  # else the result must still list it as assumed
        file = file.model_copy(update={"self_weight": specification.self_weight})
    others = {"truss", "tower", "unresolved"}
    document = file.model_dump(mode="json", exclude_none=True, exclude=others)
    document["displacement_limits"] = [
        {"nodes": "all"} | limit for limit in document["displacement_limits"]
    ]
    return with_units_stated(document)


def _unresolved(specification: Specification) -> dict[str, Any]:
    if not specification.unresolved:
        return {}
    return {"unresolved": list(specification.unresolved)}
