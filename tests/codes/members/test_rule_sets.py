"""Utilisations worked by hand, and the published designs."""

import pytest
from trusses import DATA

from towerray.mechanics import reference
from towerray.problem import compile_problem, load_design, load_problem
from towerray.verdict.assessment import assess


def assessed(problem, design=None):
    design = design or problem.start_design()
    return assess(problem, design, reference.solve(problem, design))


def post(length, pull, push, role="leg", **changes):
    """One bar in mm and N, pulled in one hypothesis and pushed in another."""
    document = {
        "units": {"length": "mm", "force": "N", "mass": "kg"},
        "material": {"grade": "S275"},
        "rules": {"code": "martinez2014"},
        "catalog": {"angles": ["L100x10"]},
        "hypotheses": {"pull": {"top": [0, pull]}, "push": {"top": [0, -push]}},
        "truss": {
            "nodes": {"foot": [0, 0], "top": [0, length]},
            "supports": {"foot": "xy", "top": "x"},
            "groups": {"post": {"role": role, "members": [["foot", "top"]]}},
        },
    }
    return assessed(compile_problem({**document, **changes}))


def utilisations(assessment):
    return {name: figures.item() for name, figures in assessment.by_check.items()}


# L100x10 in S275: A = 1900 mm², r = 95/√24 = 19.392 mm, A·fy = 522.5 kN, π·√(E/fy) = 86.815.
@pytest.mark.parametrize(
    ("relative_slenderness", "reduction"),  # the table of curve b in Eurocode 3
    [(0.1, 1), (0.2, 1), (0.5, 0.8842), (1, 0.5970), (1.5, 0.3422), (2, 0.2095), (3, 0.0994)],
)
def test_compression_follows_curve_b(relative_slenderness, reduction):
    found = utilisations(post(relative_slenderness * 86.815 * 19.392, 0, 522.5e3))
    assert 1 / found["compression"] == pytest.approx(reduction, abs=6e-5)


@pytest.mark.parametrize(("role", "limit"), [("leg", 150), ("bracing", 200), ("redundant", 250)])
def test_every_check_of_an_angle(role, limit):
    found = post(1683.5, 209e3, 100e3, role, safety_factors={"pull": 1.5, "push": 1.2})
    expected = {
        "tension": 0.6,
        "compression": 120 / (0.5970 * 522.5),
        "member slenderness": 86.815 / limit,
        "section slenderness": 10 / 13.866,
    }
    assert utilisations(found) == pytest.approx(expected, rel=1e-4)
    assert found.mass == pytest.approx(7850 * 1900e-6 * 1.6835)


def stressed(length, **rules):
    """A bar of 200 mm² and r = 10 mm, at 50 MPa in tension and 20 MPa in compression."""
    return post(
        length,
        10e3,
        4e3,
        material={"E": 2e5, "density": 8e-6},
        catalog={"areas": [200], "radii": [10]},
        stability=False,
        rules={"code": "allowable-stress", "tension": 125, "compression": 80, **rules},
    )


CURVE = {"column_curve": {"a": 130, "b": 240, "transition": 120, "c": 1e6}}


@pytest.mark.parametrize(
    ("length", "rules", "buckling"),
    [
        (2000, {}, {}),
        (2000, {"euler": 4}, {"buckling": 20 / 40}),  # 4 · 2e5 · 200 / 2000²
        (600, CURVE, {"buckling": 20 / 115}),  # 130 - 60²/240
        (2000, CURVE, {"buckling": 20 / 25}),  # 1e6 / 200²
    ],
)
def test_allowable_stresses(length, rules, buckling):
    expected = {"tension": 0.4, "compression": 0.25, **buckling}
    assert utilisations(stressed(length, **rules)) == pytest.approx(expected)


def test_displacements_are_limited_either_way_and_unfactored():
    limits = [{"nodes": ["top"], "directions": "y", "max": 0.4}]
    found = post(2100, 19e3, 95e3, displacement_limits=limits, safety_factors={"push": 1.1})
    worst = found.findings[0]  # 50 MPa shortens 2100 mm by 0.5 mm
    assert (worst.check, worst.node, worst.axis, worst.load_case) == ("displacement", 1, 1, 1)
    assert (worst.utilisation, worst.demand) == pytest.approx((1.25, -0.5e-3))
    assert not found.feasible


@pytest.mark.parametrize(("excess", "feasible"), [(5e-10, True), (2e-9, False)])
def test_feasible_means_at_most_one_to_nine_decimals(excess, feasible):
    assert post(1000, 522.5e3 * (1 + excess), 0).feasible is feasible


BEST_KNOWN = {
    "truss10-size": 5490.738,
    "tower25-size": 484.854,
    "tower25-shape": 117.258,
    "tower72-size": 385.543,
    "tower160-size": 1336.634,
    "truss18-shape": 4512.262,
    "tower47-shape": 1846.524,
}


@pytest.mark.parametrize("name", BEST_KNOWN)
def test_each_best_known_design_passes_narrowly_at_its_weight(name):
    problem = load_problem(name)
    found = assessed(problem, load_design(problem, DATA / f"{name}-best.json"))
    assert found.mass / problem.units.kilograms == pytest.approx(BEST_KNOWN[name], abs=5e-4)
    assert found.feasible and found.max_utilisation > 0.99


def test_both_published_designs_of_the_reference_tower_fail():
    problem = load_problem("tower220")
    optimum = assessed(problem, load_design(problem, DATA / "tower220-published.json"))
    assert assessed(problem).max_utilisation == pytest.approx(1.5677, abs=5e-5)
    assert (optimum.mass, optimum.max_utilisation) == pytest.approx((32357.95, 5.34), abs=5e-3)
