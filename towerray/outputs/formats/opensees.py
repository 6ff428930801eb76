"""A stand-alone OpenSeesPy script that analyses the design again and compares the forces."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from towerray.errors import MechanismError
from towerray.mechanics.reference import solve
from towerray.outputs.formats.model import holds, slack_members, supports
from towerray.outputs.quantities import graded_sections, nodal_loads, node_points
from towerray.verdict.check import Check


def opensees_script(check: Check) -> str:
    """Names enter the script only through `ascii`, as string literals."""
    verdict = "passes" if check.feasible else "FAILS"
    try:
        check, factors = _unfactored(check), "are unfactored"
    except MechanismError:
        factors = "hold every factor but the safety factors, as the structure needs them to stand"
    problem, units, assessment = check.basic_tower.problem, check.units, check.basic_tower
    names = problem.structure.node_names
    areas = problem.sizing.catalog.area[assessment.design.sections] / units.metres**2
    members = (
        (names[start], names[end], problem.structure.group_names[group], float(areas[group]))
        for (start, end), group in zip(
            problem.structure.ends, problem.structure.member_group, strict=True
        )
    )
    forces = (assessment.response.forces / units.newtons).tolist()
    template = files(__package__).joinpath("opensees.py.template").read_text(encoding="utf-8")
    return Template(template).substitute(
        name=ascii(problem.name),
        length=units.length,
        force=units.force,
        verdict=verdict,
        factors=factors,
        rules=problem.sizing.rules.code,
        modulus=repr(problem.sizing.material.modulus / units.pascals),
        nodes=_mapping(dict(zip(names, node_points(check).tolist(), strict=True))),
        supports=_mapping(supports(check)),
        members=_block("[]", map(ascii, members)),
        sections=_mapping(graded_sections(check)),
        holds=_block("[]", map(ascii, holds(check))),
        slack=_mapping(slack_members(check)),
        loads=_block("{}", _loads(check)),
        forces=_mapping(dict(zip(problem.loading.load_case_names, forces, strict=True))),
    )


def _unfactored(check: Check) -> Check:
    """The design under unfactored loads, for its loads and forces. Its verdict means nothing."""
    problem, design = check.basic_tower.problem.without_factors(), check.basic_tower.design
    response = solve(problem, design)
    return Check.of(replace(check.basic_tower, problem=problem, response=response))


def _loads(check: Check) -> Iterator[str]:
    names = check.basic_tower.problem.structure.node_names
    for load_case, loads in zip(
        check.basic_tower.problem.loading.load_case_names, nodal_loads(check), strict=True
    ):
        loaded = {names[node]: loads[node].tolist() for node in np.flatnonzero(loads.any(axis=1))}
        yield f"{load_case!a}: {_mapping(loaded, depth=1)}"


def _mapping(items: Mapping[str, Any], depth: int = 0) -> str:
    return _block("{}", (f"{key!a}: {value!a}" for key, value in items.items()), depth)


def _block(brackets: str, lines: Iterable[str], depth: int = 0) -> str:
    indent = "    " * depth
    body = "".join(f"{indent}    {line},\n" for line in lines)
    return f"{brackets[0]}\n{body}{indent}{brackets[1]}"
