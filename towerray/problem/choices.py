"""From a problem and what a design chose for it, to the problem that the design is of."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.model import Design, Problem
from towerray.problem.compiler import Choice, compile_specification
from towerray.problem.designs import design_from, read_design
from towerray.problem.specification import specification_of

LAYOUTS = ("fixed", "free")


def optional_groups(problem: Problem) -> list[str]:
    """Return the groups that a design may leave out. A free layout has none until it is chosen."""
    specification = specification_of(problem)
    if specification.truss is None or specification.has_free_layout:
        return []
    return [name for name, group in specification.truss.groups.items() if group.optional]


def has_choices(problem: Problem) -> bool:
    """Whether a search must choose panels, or groups to leave out, before its chains start."""
    return problem.specification.has_free_layout or bool(optional_groups(problem))


def with_layout_option(problem: Problem, layout: str | None) -> Problem:
    """Apply `--layout`, which overrides the file's `tower.layout`."""
    if layout not in (None, *LAYOUTS):
        raise InputError(f"--layout: {layout!r} is unknown; use {' or '.join(LAYOUTS)}")
    if layout is None or (layout == "free") == problem.specification.has_free_layout:
        return problem
    specification = specification_of(problem)
    if not specification.has_tower:
        raise InputError(
            f"--layout: {problem.name} is given node by node, so it has no panels to choose; "
            "describe it as a `tower`, or mark groups as `optional`"
        )
    tower = specification.tower.model_copy(update={"layout": layout})
    return compile_specification(specification.with_structure(tower))


def chosen_problem(problem: Problem, choice: Choice, basic: bool = False) -> Problem:
    """Return the problem that a choice makes. With `basic`, a family's layout has no extensions."""
    specification = specification_of(problem)
    if choice.get("layout") or choice.get("left_out") or specification.has_free_layout:
        return compile_specification(specification, choice, basic=basic)
    return problem


def load_chosen(problem: Problem, source: str | Path | Mapping[str, Any]) -> tuple[Problem, Design]:
    """Read a design, with the problem that its `layout` and its sections of null make."""
    return chosen_from(problem, *read_design(source))


def chosen_from(
    problem: Problem, content: dict[str, Any], faults: Faults
) -> tuple[Problem, Design]:
    """Read a design file's `content` as `load_chosen` does. Its faults are raised."""
    content = dict(content)
    sections: Any = content.get("sections")
    nulls = []
    if isinstance(sections, dict):
        nulls = [group for group, section in sections.items() if section is None]
    try:
        chosen = chosen_problem(problem, {"layout": content.get("layout"), "left_out": nulls})
    except InputError as error:
        raise InputError(f"{faults.source}: {error}") from None
    if chosen.left_out:
        content["sections"] = {g: s for g, s in sections.items() if g not in chosen.left_out}
        values = content.get("variables")
        if isinstance(values, dict):
            idle = set(problem.structure.variables.names) - set(chosen.structure.variables.names)
            content["variables"] = {name: x for name, x in values.items() if name not in idle}
    return chosen, design_from(chosen, content, faults)
