"""The data from which the page's script draws the designs."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from towerray.common.units import Units
from towerray.model import Floats
from towerray.reporting.grid import utilisation_cell
from towerray.reporting.palette import UTILISATION_BANDS, utilisation_band
from towerray.results import tables
from towerray.results.check import Check
from towerray.results.governing import GoverningCheck
from towerray.rules.stability import ANALYSES

MOST_FORCES = 300_000  # of one design; beyond this, hypotheses are left out of the drawing


def drawing_data(designs: Mapping[str, Check]) -> dict[str, Any]:
    """Everything is in the units of the first design."""
    units = next(iter(designs.values())).problem.units
    areas = {
        name: check.problem.catalog.area[row]
        for check in designs.values()
        for name, row in zip(
            tables.graded_sections(check).values(), check.assessment.design.sections, strict=True
        )
    }
    sections = {name: i for i, name in enumerate(sorted(areas, key=areas.__getitem__))}
    models = [_model(title, check, units, sections) for title, check in designs.items()]
    every = {name for check in designs.values() for name in check.problem.load_case_names}
    drawn = list(dict.fromkeys(name for model in models for name in model["hypotheses"]))
    return {
        "units": {"length": units.length, "force": units.force},
        "bands": [band._asdict() for band in UTILISATION_BANDS],
        "sections": list(sections),
        "checks": list(dict.fromkeys(name for model in models for name in model["checkBands"])),
        "hypotheses": drawn,
        "hypothesesLeftOut": len(every) - len(drawn),
        "plane": all(check.problem.dimensions == 2 for check in designs.values()),
        "models": models,
    }


def upright_points(check: Check) -> Floats:
    """In metres, with the last axis up: a plane truss stands in the x-z plane."""
    points = check.problem.coordinates(check.assessment.design.values)
    return points[:, [0, 2, 1]] if check.problem.dimensions == 2 else points


def supported_nodes(check: Check) -> list[int]:
    held = check.problem.fixed[:, : check.problem.dimensions].any(axis=1)
    return list(np.flatnonzero(held).tolist())


def _model(title: str, check: Check, units: Units, sections: dict[str, int]) -> dict[str, Any]:
    problem, assessment = check.problem, check.assessment
    worst = tables.member_checks(check)
    causes = [
        item.check
        + ("" if item.hypothesis is None else f", hypothesis {item.hypothesis}")
        + ("" if item.analysis in (None, ANALYSES[0]) else f", {item.analysis}")
        for item in worst
    ]
    numbers = {cause: i for i, cause in enumerate(dict.fromkeys(causes))}
    hypotheses = _drawn_hypotheses(check, worst)
    return {
        "title": title,
        "weight": f"{assessment.mass / units.kilograms:,.2f} {units.mass}",
        "feasible": check.feasible,
        "nodes": problem.node_names,
        "points": _rounded(upright_points(check) / units.metres, 7),
        "supports": supported_nodes(check),
        "ends": problem.ends.tolist(),
        "groups": problem.group_names,
        "groupSection": [sections[name] for name in tables.graded_sections(check).values()],
        "group": problem.member_group.tolist(),
        "band": utilisation_band(assessment.member_utilisation).tolist(),
        "checkBands": {
            name: utilisation_band(used).tolist()
            for name, used in tables.member_utilisations(check).items()
        },
        "utilisation": [utilisation_cell(item.utilisation).text for item in worst],
        "causes": list(numbers),
        "cause": [numbers[cause] for cause in causes],
        "hypotheses": [problem.load_case_names[h] for h in hypotheses],
        "forces": _rounded(assessment.response.forces[hypotheses] / units.newtons, 6),
    }


def _drawn_hypotheses(check: Check, worst: list[GoverningCheck]) -> list[int]:
    """All of them, or as many as fit of those that govern the most members."""
    names, governs = check.problem.load_case_names, Counter(item.hypothesis for item in worst)
    ranked = sorted(range(len(names)), key=lambda h: -governs[names[h]])
    return sorted(ranked[: max(1, MOST_FORCES // len(worst))])


def _rounded(values: Floats, digits: int) -> Any:
    """To so many digits of the largest."""
    return (values.round(digits - 1 - int(np.log10(abs(values).max() or 1))) + 0.0).tolist()
