"""Straight legs, variable heights, clearances and attachments."""

import numpy as np
import pytest
from practical_towers import EVERYTHING, assessed, random_design, tower_problem
from trusses import assert_close

from towerray.model import Design
from towerray.problem import load_problem
from towerray.problem.limits.clearances import SEARCH_CUTOFF, Clearances

EXAMPLES = {
    "tower220-practical": (4, 10, 19),
    "tower132-suspension": (9, 14),
    "tower138-us": (5, 12),
}


def points_of(problem, values):
    return dict(
        zip(problem.structure.node_names, problem.structure.coordinates(values), strict=True)
    )


def with_values(problem, **values):
    start = dict(
        zip(problem.structure.variables.names, problem.structure.variables.start, strict=True)
    )
    return Design(np.array([*(start | values).values()]), problem.start_design().sections)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_starts_feasible_and_keeps_its_legs_straight_and_its_attachments(name):
    problem = load_problem(name)
    assert assessed(problem).feasible
    start, values = problem.structure.variables.start, random_design(problem, 0).values
    loaded = problem.loading.loads.any(axis=(0, 2))
    assert_close(
        problem.structure.coordinates(values)[loaded], problem.structure.coordinates(start)[loaded]
    )
    points, before = points_of(problem, values), points_of(problem, start)
    assert abs(points["L3.0"][2] - before["L3.0"][2]) > 0.01

    leg = [point for node, point in points.items() if node[0] == "L" and node.endswith(".0")]
    ways = np.diff([*leg, points["peak"]] if "peak" in points else leg, axis=0)
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    kinks = 1 + np.flatnonzero(np.linalg.norm(np.diff(ways, axis=0), axis=1) > 1e-9)
    assert set(kinks) <= set(EXAMPLES[name]) and EXAMPLES[name][0] in kinks
    lower, upper = problem.structure.variables.expanded_bounds()
    expanded = problem.structure.variables.expand(values)
    assert (lower <= expanded).all() and (expanded <= upper).all()


def test_with_fixed_heights_straight_legs_need_no_derived_variable():
    problem = tower_problem(tower={"bends": [3], "plan": "square"})
    assert (problem.structure.variables.names, problem.structure.variables.derived_names) == (
        ("w0", "w3"),
        (),
    )
    points = points_of(problem, np.array([5.0, 2.0]))
    assert points["L1.1"] == pytest.approx([-1.875, 1.875, 5])
    assert points["L4.0"] == pytest.approx([0.625, 0.625, 13.5])


def test_a_level_that_carries_a_load_stays_in_place():
    loads = {"wind": {"L1.0": [1, 0, 0]}, "broken": {}}
    problem = tower_problem(tower={"height_bounds": {}}, hypotheses=loads)
    points = points_of(problem, random_design(problem, 0).values)
    assert points["L1.0"][2] == 5 and points["L2.0"][2] != pytest.approx(9)


@pytest.mark.parametrize(
    ("values", "subject"),
    [
        ({"wy0": 2, "wy3": 2.01}, "never_widen from wy0 to wy3"),
        ({"h2": 5.2, "h3": 3.9}, "min_height of module 1"),
        ({"h2": 2.8, "h3": 2.1}, "max_height of module 1"),
        ({"wx0": 6}, "max_width of wx1"),
        ({"wx3": 0.48, "h4": 1.95}, "min_width of wx4"),
    ],
)
def test_a_broken_limit_of_shape_is_named(values, subject):
    shape = {"bends": [3], "never_widen": True, "height_bounds": {}}
    problem = tower_problem(tower=shape, modules={1: {"max_width": 3.5}})
    assert assessed(problem).by_check["shape"].max() <= 1
    result = assessed(problem, with_values(problem, **values))
    finding = next(finding for finding in result.findings if finding.check == "shape")
    assert (finding.subject, finding.utilisation > 1, result.feasible) == (subject, True, False)


def test_a_conductor_at_the_tip_is_measured_to_the_body():
    problem = tower_problem(tower={"clearance": {"distance": 3}}, modules={2: {"width": 1.6}})
    assert assessed(problem).by_check["clearance"] == pytest.approx([3 / 3.2] * 2)
    wider = with_values(problem, wx3=2.4)
    assert assessed(problem, wider).by_check["clearance"] == pytest.approx([3 / 2.8] * 2)


@pytest.mark.parametrize(("drop", "swing"), [(1.5, 0), (2.5, 50), (4.5, 20), (3, 35)])
def test_a_swinging_conductor_against_brute_force(drop, swing):
    modules = [
        {"type": "x", "height": 6, "width": 3},
        {"type": "short-arm", "height": 2, "arm": 6, "sides": "right"},
        {"type": "x", "height": 3},
        {"type": "short-arm", "height": 1, "arm": 4},
    ]
    clearance = {"distance": 0.1, "drop": drop, "swing": swing}
    problem = tower_problem(tower={"modules": modules, "clearance": clearance})
    points = problem.structure.coordinates(problem.structure.variables.start)[:, ::2]
    share, angles = (
        np.linspace(0, 1, 201)[:, None, None],
        np.radians(np.linspace(-swing, swing, 41)),
    )
    steel = (
        share * points[problem.structure.ends[:, 0]]
        + (1 - share) * points[problem.structure.ends[:, 1]]
    ) @ [
        1,
        1j,
    ]
    steel = np.unique(steel.round(9))
    (clearances,), variables = problem.limits.of(Clearances), problem.structure.variables
    gaps = 0.1 / clearances.rows(problem, np.inf).utilisations(variables.expand(variables.start))
    for gap, limit in zip(gaps, clearances.clearances, strict=True):
        arc = points[limit.node] @ [1, 1j] - 1j * drop * np.exp(1j * angles)
        assert gap - 1e-6 <= abs(arc[:, None] - steel).min() <= gap + 0.01


def test_the_search_sees_the_same_limits_and_their_slopes():
    shape = EVERYTHING["tower"] | {"clearance": {"distance": 1, "drop": 3, "swing": 40}}
    problem = tower_problem(tower=shape)
    (clearances,) = problem.limits.of(Clearances)
    exact, fast = clearances.rows(problem, np.inf), clearances.rows(problem, SEARCH_CUTOFF)
    values = np.array([random_design(problem, seed).values for seed in range(5)])
    expand = problem.structure.variables.expand
    assert (exact.utilisations(expand(values))[:, -1] > 1 / SEARCH_CUTOFF).all()
    assert_close(fast.utilisations(expand(values)), exact.utilisations(expand(values)))
    steps = 1e-6 * np.eye(values.shape[1])
    ahead, behind = (exact.utilisations(expand(values[0] + step)) for step in (steps, -steps))
    slopes = (ahead - behind) / 2e-6
    assert abs(slopes[:, -1]).max() > 0.01
    assert_close(fast.jacobian(values[0]), slopes.T, 1e-7)


def test_one_arm_and_two_earth_wires():
    problem = tower_problem(modules={4: {"sides": "right"}, 5: {"type": "twin-peak", "arm": 2}})
    points = points_of(problem, problem.structure.variables.start)
    assert "m4.left" not in points
    assert [*points["peak.left"], *points["peak.right"]] == [-2, 0, 16, 2, 0, 16]
