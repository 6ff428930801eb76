"""From a problem and what a design chose for it, to the problem that the design is of."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.model import Design, Problem
from towerray.problem.designs import design_from, read_design
from towerray.problem.layouts.layout import Layout
from towerray.problem.layouts.omissions import optional_groups, without_groups
from towerray.problem.layouts.towers import outline_of
from towerray.problem.source import source_of

LAYOUTS = ("fixed", "free")
Choice = dict[str, Any]  # `layout`, `left_out` or both, as plain JSON


def has_free_layout(problem: Problem) -> bool:
    return bool(problem.document.get("tower", {}).get("layout") == "free")


def has_choices(problem: Problem) -> bool:
    return has_free_layout(problem) or bool(optional_groups(problem))


def with_layout_option(problem: Problem, layout: str | None) -> Problem:
    """Apply `--layout`, which overrides the file's `tower.layout`."""
    if layout not in (None, *LAYOUTS):
        raise InputError(f"--layout: {layout!r} is unknown; use {' or '.join(LAYOUTS)}")
    if layout is None or (layout == "free") == has_free_layout(problem):
        return problem
    if not problem.tower:
        raise InputError(
            f"--layout: {problem.name} is given node by node, so it has no panels to choose; "
            "describe it as a `tower`, or mark groups as `optional`"
        )
    source = source_of(problem)
    changed = source.changed({"tower": source.tower.model_copy(update={"layout": layout})})
    return replace(changed, notes=problem.notes, warnings=problem.warnings)


def read_layout(entry: Any) -> Layout:
    try:
        return Layout.model_validate(entry)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, ("layout", *fault["loc"])))
        raise InputError(f"{place}: {fault['msg']}; use the design as it was written") from None


def chosen_problem(problem: Problem, choice: Choice, basic: bool = False) -> Problem:
    """With `basic`, a family gives only its basic tower."""
    if choice.get("layout"):
        if not problem.tower:
            raise InputError(
                "layout: this design has its own panels, and the problem is given node by node; "
                "use the file with the `tower` that it was made for"
            )
        problem = outline_of(source_of(problem)).problem(read_layout(choice["layout"]), basic)
    elif has_free_layout(problem):
        problem = with_layout_option(problem, "fixed")
    left_out, optional = choice.get("left_out", ()), optional_groups(problem)
    if needed := [
        name for name in left_out if name in problem.structure.group_names and name not in optional
    ]:
        raise InputError(
            f"sections.{needed[0]}: this group cannot be left out; give it a section, or mark it "
            "`optional: true` in the problem"
        )
    return without_groups(problem, [name for name in optional if name in left_out])


def load_chosen(problem: Problem, source: str | Path | Mapping[str, Any]) -> tuple[Problem, Design]:
    """Read a design, with the problem that its `layout` and its sections of null make."""
    return chosen_from(problem, *read_design(source))


def chosen_from(
    problem: Problem, content: dict[str, Any], faults: Faults
) -> tuple[Problem, Design]:
    """The same for a design file's `content`, whose mistakes are added to `faults` and raised."""
    content = dict(content)
    sections: Any = content.get("sections")
    nulls = [g for g, s in sections.items() if s is None] if isinstance(sections, dict) else []
    try:
        chosen = chosen_problem(problem, {"layout": content.get("layout"), "left_out": nulls})
    except InputError as error:
        raise InputError(f"{faults.source}: {error}") from None
    if chosen.left_out:
        content["sections"] = {g: s for g, s in sections.items() if g not in chosen.left_out}
        if isinstance(values := content.get("variables"), dict):
            idle = set(problem.structure.variables.names) - set(chosen.structure.variables.names)
            content["variables"] = {name: x for name, x in values.items() if name not in idle}
    return chosen, design_from(chosen, content, faults)
