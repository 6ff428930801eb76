"""The data from which the viewer's script draws the designs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.model.text import printable
from towerray.model.units import Units
from towerray.outputs import quantities
from towerray.outputs.drawing.overlays import clearance_zones, point_loads
from towerray.outputs.drawing.palette import UTILISATION_BANDS, utilisation_band
from towerray.outputs.drawing.projection import supported_nodes, upright
from towerray.outputs.wording import used_text
from towerray.problem.designs import group_grades
from towerray.problem.limits.buckling import ANALYSES
from towerray.verdict.check import Check
from towerray.verdict.governing import GoverningCheck, graded, section_name

MOST_FORCES = 300_000  # of one design; beyond this, load cases are left out of the drawing

Data = dict[str, Any]


class Skeleton(NamedTuple):
    """Nodes and members, which is all that a picture needs."""

    dimensions: int
    node_names: Sequence[str]
    points: Floats  # (nodes, 3), in the unit of the drawing
    fixed: Flags
    ends: Indices
    group_names: Sequence[str]
    member_group: Indices

    @classmethod
    def of(cls, problem: Problem, design: Design, units: Units) -> "Skeleton":
        """Return a design's nodes and members, in the given units."""
        return cls(
            problem.structure.dimensions,
            problem.structure.node_names,
            problem.structure.coordinates(design.values) / units.metres,
            problem.structure.fixed,
            problem.structure.ends,
            problem.structure.group_names,
            problem.structure.member_group,
        )

    def without_bare_nodes(self) -> "Skeleton":
        """Return the skeleton without the nodes at which no member ends."""
        kept, ends = np.unique(self.ends, return_inverse=True)
        return self._replace(
            node_names=[self.node_names[node] for node in kept],
            points=self.points[kept],
            fixed=self.fixed[kept],
            ends=ends.reshape(-1, 2),
        )


def drawing_data(designs: Mapping[str, Check]) -> Data:
    """Draw checked designs side by side. Everything is in the units of the first."""
    units = next(iter(designs.values())).units
    sections = _by_area(
        [(check.basic_tower.problem, check.basic_tower.design) for check in designs.values()]
    )
    models = [_checked_model(title, check, units, sections) for title, check in designs.items()]
    every = {
        name
        for check in designs.values()
        for name in check.basic_tower.problem.loading.load_case_names
    }
    return _drawing(models, units, sections, len(every))


def unchecked_drawing(problem: Problem, design: Design, with_loads: bool = True) -> Data:
    """Draw a design's shape, sections, loads and clearances, which need no analysis."""
    sections = _by_area([(problem, design)])
    count = len(problem.loading.loads) if with_loads else 0
    cases = range(min(count, max(1, MOST_FORCES // len(problem.structure.ends))))
    model = _design_model(problem, design, problem.units, sections, cases)
    return _drawing([model], problem.units, sections, count)


def skeleton_drawing(skeleton: Skeleton, units: Units) -> Data:
    """Draw bare members, such as those that could be read from a faulty file."""
    return _drawing([_skeleton_model(skeleton)], units, {}, 0)


def _drawing(models: list[Data], units: Units, sections: dict[str, int], load_cases: int) -> Data:
    def gathered(key: str) -> list[str]:
        return list(dict.fromkeys(name for model in models for name in model.get(key, ())))

    return {
        "units": {"length": units.length, "force": units.force},
        "bands": [band._asdict() for band in UTILISATION_BANDS],
        "sections": list(sections),
        "checks": gathered("checkBands"),
        "hypotheses": gathered("hypotheses"),
        "hypothesesLeftOut": load_cases - len(gathered("hypotheses")),
        "plane": all(model["plane"] for model in models),
        "models": models,
    }


def _section_names(problem: Problem, design: Design) -> list[str]:
    labels = [section_name(problem, problem.sizing.catalog.labels[row]) for row in design.sections]
    return list(map(graded, labels, group_grades(problem, design).values()))


def _by_area(designs: list[tuple[Problem, Design]]) -> dict[str, int]:
    """Number the sections in use, from the lightest."""
    areas = {
        name: problem.sizing.catalog.area[row]
        for problem, design in designs
        for name, row in zip(_section_names(problem, design), design.sections, strict=True)
    }
    return {name: i for i, name in enumerate(sorted(areas, key=areas.__getitem__))}


def _skeleton_model(skeleton: Skeleton) -> Data:
    return {
        "plane": skeleton.dimensions == 2,
        "nodes": list(map(printable, skeleton.node_names)),
        "points": _rounded(upright(skeleton.points, skeleton.dimensions), 7),
        "supports": supported_nodes(skeleton.fixed, skeleton.dimensions),
        "ends": skeleton.ends.tolist(),
        "groups": list(skeleton.group_names),
        "group": skeleton.member_group.tolist(),
        "hypotheses": [],
    }


def _design_model(
    problem: Problem, design: Design, units: Units, sections: dict[str, int], cases: Sequence[int]
) -> Data:
    return _skeleton_model(Skeleton.of(problem, design, units)) | {
        "groupSection": [sections[name] for name in _section_names(problem, design)],
        "hypotheses": [problem.loading.load_case_names[case] for case in cases],
        "loads": [point_loads(problem, case, units) for case in cases],
        "clearances": clearance_zones(problem, design, units),
    }


def _checked_model(title: str, check: Check, units: Units, sections: dict[str, int]) -> Data:
    assessment, worst = check.basic_tower, quantities.member_checks(check)
    causes = list(map(_cause, worst))
    numbers = {cause: i for i, cause in enumerate(dict.fromkeys(causes))}
    cases = _drawn_cases(check, worst)
    return _design_model(check.basic_tower.problem, assessment.design, units, sections, cases) | {
        "title": title,
        "weight": f"{assessment.mass / units.kilograms:,.2f} {units.mass}",
        "feasible": check.feasible,
        "band": utilisation_band(assessment.member_utilisation).tolist(),
        "checkBands": {
            name: utilisation_band(used).tolist()
            for name, used in quantities.member_utilisations(check).items()
        },
        "utilisation": [used_text(item.utilisation) for item in worst],
        "causes": list(numbers),
        "cause": [numbers[cause] for cause in causes],
        "forces": _rounded(assessment.response.forces[cases] / units.newtons, 6),
    }


def _cause(item: GoverningCheck) -> str:
    words = [item.check]
    if item.hypothesis is not None:
        words.append(f"load case {item.hypothesis}")
    if item.analysis and item.analysis != ANALYSES[0]:
        words.append(item.analysis)
    return ", ".join(words)


def _drawn_cases(check: Check, worst: list[GoverningCheck]) -> list[int]:
    """All the load cases, or as many as fit of those that govern the most members."""
    names = check.basic_tower.problem.loading.load_case_names
    governs = Counter(item.hypothesis for item in worst)
    factors = [case.buckling_factor for case in check.basic_tower.response.stability]
    weakest = min(range(len(factors)), key=factors.__getitem__, default=None)
    ranked = sorted(range(len(names)), key=lambda h: (h != weakest, -governs[names[h]]))
    return sorted(ranked[: max(1, MOST_FORCES // len(worst))])


def _rounded(values: Floats, digits: int) -> Any:
    """Round the values to so many digits of the largest."""
    return (values.round(digits - 1 - int(np.log10(abs(values).max() or 1))) + 0.0).tolist()
