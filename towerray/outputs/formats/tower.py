"""A design as a file in the `tower:` form, with its own panels, shape and sections as the start."""

from contextlib import suppress
from itertools import product
from typing import Any

from towerray.errors import InputError
from towerray.files.writer import Line, document_yaml
from towerray.model import Design, Problem
from towerray.problem import compile_problem, design_document
from towerray.problem.documents import document_with_tower, stored_document
from towerray.problem.variants import named_tower


def as_tower(problem: Problem, design: Design) -> str:
    """Return the text of the file."""
    return document_yaml(tower_document(problem, design))


def tower_document(problem: Problem, design: Design) -> dict[str, Any]:
    """Return the file's content, or raise InputError if the problem has no modules."""
    if not problem.specification.has_tower or problem.left_out:
        cause = "leaves groups out" if problem.left_out else "is given node by node"
        raise InputError(f"--format: {problem.name} {cause}, which no `tower` can say; use truss")
    document, named = document_with_tower(problem), design_document(problem, design)
    tower = document.pop("tower")
    tower.pop("layout", None)
    modules = tower.pop("modules")
    labels = [module.get("name", f"m{i}") for i, module in enumerate(modules, 1)]
    owners = dict(zip(labels, modules, strict=True))
    groups = {}
    for pattern, given in tower.pop("groups", {}).items():
        options = {key: value for key, value in given.items() if key != "section"}
        if options:
            groups[pattern] = options
    for module in modules:
        module["sections"] = {}
    is_one_tower = named_tower(problem, None).name is None
    module_of = dict(
        zip(problem.structure.group_names, problem.structure.group_modules, strict=True)
    )
    for group, section in named["sections"].items():
        label = module_of[group]
        part = group.removeprefix(f"{label}.")
        # A module's `sections` reach every panel of it, and the lowest module's every extension.
        if label in owners and is_one_tower:
            owners[label]["sections"][part] = section
        else:
            groups[group] = groups.pop(group, {}) | {"section": section}
    lines = [Line({key: x for key, x in module.items() if x != {}}) for module in modules]
    rest = {"groups": groups, "start": named["variables"], "modules": lines}
    document["tower"] = tower | {key: part for key, part in rest.items() if part}
    document["catalog"] = _by_name(document)
    return {key: x for key, x in document.items() if x not in ({}, [])}


def _by_name(document: dict[str, Any]) -> dict[str, Any]:
    """Return the catalog, with a built-in table by its name if that gives the very same rows."""
    catalog = document["catalog"]
    rows = catalog.get("sections")
    if not rows:
        return dict(catalog)
    rest = {key: value for key, value in catalog.items() if key != "sections"}
    choices: tuple[dict[str, Any], ...] = ({}, {"only": list(rows)}, {"unequal": True})
    for choice, name in product(choices, ("angles-european", "angles-aisc")):
        with suppress(InputError):
            named = {"file": name} | choice | rest
            if (
                stored_document(compile_problem(document | {"catalog": named}))["catalog"]
                == catalog
            ):
                return named
    return dict(catalog)
