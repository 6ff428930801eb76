"""The `tower:` form: its schema, the stacks it refuses, and its expansion to a truss."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveFloat, ValidationInfo, field_validator

from towerray.problem.expressions import linear_text
from towerray.problem.faults import Faults, Key, shown
from towerray.problem.fields import TEXT_OR_NUMBER, Entry, Name, written_as
from towerray.towers import MODULE_TYPES, Module, build_lattice, rounded, width_names

LEAST_WIDTH_METRES = 0.3

if TYPE_CHECKING:
    ModuleName = str
else:
    ModuleName = Literal[*MODULE_TYPES]

_POSITIVE = {"type": "number", "exclusiveMinimum": 0}

Widths = Annotated[
    list[PositiveFloat],
    Field(min_length=1, max_length=2),
    BeforeValidator(lambda width: [width] if isinstance(width, str) else width),
    written_as(_POSITIVE, {"type": "array", "items": _POSITIVE, "minItems": 1, "maxItems": 2}),
]
Sections = Annotated[
    dict[Name, Name],
    written_as(
        {"type": "array", "items": TEXT_OR_NUMBER},
        {"type": "object", "additionalProperties": TEXT_OR_NUMBER},
    ),
]


class BaseEntry(Entry):
    """Level 0, whose four corners are pinned to the ground."""

    width: Widths = Field(description="One number, or [across the line, along the line]")


class WidthBounds(Entry):
    """How far each width may move from its start."""

    min_factor: float = Field(0.3, gt=0, le=1)
    max_factor: float = Field(1.5, ge=1)
    least: PositiveFloat | None = Field(None, description="No width shrinks below this: 0.3 m")


class ModuleEntry(Entry):
    type: ModuleName
    height: PositiveFloat
    width: Widths | None = Field(None, description="At the top; by default that of the level below")
    arm: PositiveFloat | None = Field(None, description="From the tower's axis to the tip")
    sections: Sections = Field({}, description="To start from: by group, or listed in their order")

    @field_validator("sections", mode="before")
    @classmethod
    def _name_the_groups(cls, sections: Any, info: ValidationInfo) -> Any:
        if not isinstance(sections, list):
            return sections
        if "type" not in info.data:
            return {}
        groups = MODULE_TYPES[info.data["type"]].groups
        if len(sections) != len(groups):
            remedy = f"give one each for {', '.join(groups)}, or name them: {{leg: L90x8}}"
            raise ValueError(f"{shown(sections)} does not match the module's groups; {remedy}")
        return dict(zip(groups, sections, strict=True))


class TowerEntry(Entry):
    """A lattice tower as a stack of modules, from the ground up."""

    base: BaseEntry
    width_bounds: WidthBounds = WidthBounds.model_validate({})
    modules: list[ModuleEntry] = Field(min_length=1)


def expand_tower(
    tower: TowerEntry, metres: float, faults: Faults
) -> tuple[dict[str, Any] | None, dict[str, Key]]:
    """The `truss:` entry, or None for a senseless stack, and the key of each start section."""
    widths = _level_widths(tower)
    senseless = [
        (("tower", "modules", i, key), message)
        for i in range(len(tower.modules))
        for key, message in _module_faults(tower, i, widths).items()
    ]
    for key, message in senseless:
        faults.add(key, message)
    if senseless:
        return None, {}
    lattice = build_lattice([Module(m.type, m.height, m.arm or 0.0) for m in tower.modules])
    groups: dict[str, dict[str, Any]] = {
        name: {"role": lattice.roles[name], "members": members}
        for name, members in lattice.members.items()
    }
    truss = {
        "variables": _variables(tower, widths, metres),
        "nodes": {node: list(map(linear_text, lattice.point(node))) for node in lattice.nodes},
        "supports": dict.fromkeys(lattice.corners(0), "xyz"),
        "groups": groups,
    }
    return truss, _place_sections(tower, groups, faults)


def _level_widths(tower: TowerEntry) -> list[list[float]]:
    """[x, y] at each level. The apex of a peak is not a level."""
    given = [tower.base.width]
    for module in tower.modules:
        given.append(module.width or given[-1])
    if tower.modules[-1].type == "peak":
        given.pop()
    return [[width[0], width[-1]] for width in given]


def _module_faults(tower: TowerEntry, i: int, widths: list[list[float]]) -> dict[str, str]:
    module, found = tower.modules[i], {}
    if module.type == "peak" and i < len(tower.modules) - 1:
        found["type"] = "a 'peak' ends in a point, so nothing can stand on it; make it the last"
    if module.type == "peak" and module.width:
        found["width"] = "a 'peak' ends in a point and has no width; remove this key"
    if not MODULE_TYPES[module.type].has_arms:
        if module.arm:
            found["arm"] = f"{module.type!r} has no arms; use short-arm or long-arm, or remove this"
        return found
    if i == 0:
        found["type"] = (
            f"the tips of {module.type!r} would lie on the ground; put a module under it"
        )
    half_width = max(widths[i][0], widths[i + 1][0]) / 2
    if module.arm is None:
        found["arm"] = "this key is missing; give the distance from the tower's axis to the tip"
    elif module.arm <= half_width:
        cause = f"{module.arm:g} ends inside the body, since it is measured from the tower's axis"
        found["arm"] = f"{cause}; give more than {half_width:g}"
    return found


def _variables(
    tower: TowerEntry, widths: list[list[float]], metres: float
) -> dict[str, dict[str, float]]:
    bounds = tower.width_bounds
    least = bounds.least or LEAST_WIDTH_METRES / metres
    variables = {
        name: {
            "start": start,
            "min": min(start, rounded(max(least, bounds.min_factor * start))),
            "max": max(start, rounded(bounds.max_factor * start)),
        }
        for level, starts in enumerate(widths)
        for name, start in zip(width_names(level), starts, strict=True)
    }
    for i, module in enumerate(tower.modules):
        if module.arm:
            # The body may take up half of an arm's overhang, so that it never swallows the tip.
            for across in (variables[width_names(level)[0]] for level in (i, i + 1)):
                across["max"] = min(across["max"], across["start"] / 2 + module.arm)
    return variables


def _place_sections(
    tower: TowerEntry, groups: dict[str, dict[str, Any]], faults: Faults
) -> dict[str, Key]:
    keys: dict[str, Key] = {}
    for i, module in enumerate(tower.modules):
        prefix = f"m{i + 1}."
        for name, section in module.sections.items():
            key = ("tower", "modules", i, "sections", name)
            if prefix + name in groups:
                groups[prefix + name]["section"], keys[prefix + name] = section, key
            else:
                own = [group.removeprefix(prefix) for group in groups if group.startswith(prefix)]
                faults.unknown(key, "group", name, own)
    return keys
