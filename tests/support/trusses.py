"""Seeded random trusses, and helpers for the tests of the mechanics and the rules."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np

from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine, unbundled
from towerray.mechanics.fast.layout import length_jacobian, span_jacobian
from towerray.mechanics.fast.slack_engine import solver_for
from towerray.model import ROLES, Catalog, Design

DATA = Path(__file__).parents[1] / "data"
ANGLES = ["L50x4", "L60x5", "L70x7", "L90x8", "L120x10", "L150x14"]
SECTION_PROPERTIES = (
    "area",
    "radius",
    "width",
    "thickness",
    "parallel_radius",
    "root_radius",
    "short_width",
)


def random_truss(seed, dimensions=3, hypotheses=3, nodes=12):
    """A redundant truss in m and kN, with a roller, self weight and three geometry variables."""
    random = np.random.default_rng(seed)
    axes, names = "xyz"[:dimensions], [f"n{i}" for i in range(nodes)]
    points = random.uniform(-3, 3, (nodes, dimensions)).round(3).tolist()
    for variable in "abc":
        for node in random.choice(nodes, 4, replace=False):
            axis = random.integers(dimensions)
            points[node][axis] = f"{points[node][axis]} + {random.uniform(0.2, 1):.2f}*{variable}"
    members = [
        [names[other], names[node]]
        for node in range(dimensions, nodes)
        for other in random.choice(node, min(node, dimensions + 1), replace=False)
    ]
    members.append(names[:2])  # between two supports
    groups = {
        f"g{i}": {"members": members[i::5], "role": ROLES[i % 3], "section": str(section)}
        for i, section in enumerate(random.choice(ANGLES, 5))
    }
    loads = {
        f"h{h}": {
            names[node]: random.normal(0, 20, dimensions).tolist()
            for node in random.choice(nodes, 4, replace=False)
        }
        for h in range(hypotheses)
    }
    return {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "S275"},
        "self_weight": True,
        "stability": False,
        "rules": {"code": "martinez2014"},
        "catalog": {"angles": ANGLES},
        "hypotheses": loads,
        "safety_factors": {name: float(random.uniform(1, 1.5)) for name in loads},
        "displacement_limits": [{"nodes": names[-3:-1], "directions": axes, "max": 0.01}],
        "truss": {
            "variables": {name: {"start": 0.1, "min": -0.5, "max": 0.5} for name in "abc"},
            "nodes": dict(zip(names, points, strict=True)),
            "supports": {**dict.fromkeys(names[:dimensions], axes), names[-1]: "x"},
            "groups": groups,
        },
    }


def reference_solver(problem, design):
    response = reference.solve(problem, design)
    return response.forces, response.displacements


def kernel_solver(problem, design):
    linear = problem.with_limits(least_buckling_factor=None)
    bundles = Engine(linear).analyse(design.values, problem.sizing.catalog.area[design.sections])
    quantities = unbundled(bundles, len(problem.loading.load_case_names))
    forces, moves = np.split(quantities, [len(problem.structure.ends)], axis=1)
    return forces, moves.reshape(problem.loading.loads.shape)


def assert_close(found, expected, tolerance=1e-9):
    """Relative to the largest expected figure, since many are zero but for rounding."""
    expected = np.asarray(expected, float)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * abs(expected).max())


def central_difference(function, problem, design, what, index):
    """Of `function(problem, design)`, to variable `index` or to a property of group `index`."""
    catalog, rows = problem.sizing.catalog, design.sections
    start = {name: getattr(catalog, name)[rows] for name in SECTION_PROPERTIES}
    start["variable"] = design.values
    ranges = problem.structure.variables.upper - problem.structure.variables.lower
    step = 2e-5 * ranges[index] if what == "variable" else 2e-4 * start[what][index]

    def at(change):
        moved = {name: figures.copy() for name, figures in start.items()}
        moved[what][index] += change
        values = moved.pop("variable")
        one_for_each_group = Catalog(problem.structure.group_names, **moved)
        changed = problem.with_sizing(catalog=one_for_each_group)
        return function(changed, Design(values, np.arange(len(rows))))

    return (at(step) - at(-step)) / (2 * step)


def parameters_of(problem):
    """In the order of the sensitivities' first axis."""
    variables = [("variable", i) for i in range(len(problem.structure.variables.names))]
    kinds = ("area", "width") if problem.loading.is_exposed else ("area",)
    return variables + [
        (what, i) for what in kinds for i in range(len(problem.structure.group_names))
    ]


def differentiate(problem, design, solver=None):
    """Every derivative that the product's solver gives, with the parameter as the first axis."""
    structure, catalog, loads = problem.structure, problem.sizing.catalog, problem.loading.loads
    members = len(structure.ends)
    quantities = members + structure.fixed.size
    load_case, quantity = np.divmod(np.arange(len(loads) * quantities), quantities)
    areas, widths = catalog.area[design.sections], catalog.breadth[design.sections]
    solver = solver or solver_for(problem)
    derivatives = solver.differentiate(design.values, areas, quantity, load_case, widths)
    forces, moves = np.split(derivatives.reshape(-1, len(loads), quantities), [members], axis=2)
    moves = moves.reshape(len(derivatives), *loads.shape)

    count, lengths = len(design.values), np.zeros((len(derivatives), members))
    by_expanded = length_jacobian(span_jacobian(problem), structure.directions(design.values))
    lengths[:count] = (by_expanded @ structure.variables.jacobian(design.values)).T
    volume = lengths @ areas[structure.member_group]
    by_area = np.bincount(structure.member_group, structure.lengths(design.values))
    volume[count : count + len(areas)] = by_area
    return SimpleNamespace(
        mass=problem.sizing.material.density * volume,
        lengths=lengths,
        forces=forces,
        displacements=moves * ~structure.fixed,
        reactions=moves * structure.fixed,
    )
