"""Problems that pass the linear checks and do not stand, against closed forms.

n shallow bars of reach a and rise h carry n·EA·y·(1/l - 1/L) at the rise y, with l² = a² + y².
That is greatest where l³ = a²·L. Their linear buckling load is n·EA·h³/(L·a²).
"""

import pytest
from load_case_files import case_document, utilisations
from small_problems import bracket

import towerray

STEP = 2**-8  # within which a limit load is found, always from below


def by_default(name, design=None, **changes):
    return towerray.check(case_document(f"stability/{name}", **changes), design)


def checked(name, design=None, stability=False, **changes):
    return by_default(name, design, stability=stability, **changes)


def at_rise(rise):
    return {"variables": {"rise": rise}, "sections": {"bar0": "L100x10", "bar1": "L100x10"}}


@pytest.mark.parametrize(
    ("name", "design", "linear", "factor", "limit"),
    [
        ("snap-through", None, 0.933, 3.263, 0.627),
        ("flattened", at_rise(0.0444), 1.000, 1.348, 0.259),
        ("nearly-planar", None, 0.951, 0.065, 0.065),
    ],
)
def test_a_collapse_is_a_warning_and_then_a_failure(name, design, linear, factor, limit):
    off, on = checked(name, design), checked(name, design, stability=True)
    assert utilisations(off)["compression"] == pytest.approx(linear, abs=2e-3)
    assert off.max_utilisation < 1.002 and "is unstable" in off.warnings[0]
    assert on.stability.buckling_factor == pytest.approx(factor, rel=3e-3)
    assert limit - STEP <= on.stability.reached <= limit + 5e-4
    assert "collapse" in [failure.check for failure in on.failures] and not on.warnings


@pytest.mark.parametrize(
    ("name", "linear", "factor", "force", "true"),
    [
        ("shallow-overload", 0.979, 7.441, -302.61, 1.194),
        ("leaning-post", 0.928, 8.97, 40.52, 1.045),
    ],
)
def test_an_overload_is_a_warning_and_then_a_failure(name, linear, factor, force, true):
    off, on = checked(name), checked(name, stability=True)
    assert off.feasible and off.max_utilisation == pytest.approx(linear, abs=5e-4)
    assert "overloaded in second order" in off.warnings[0]
    assert on.stability.buckling_factor == pytest.approx(factor, abs=5e-3)
    assert on.failures[0].demand == pytest.approx(force, abs=5e-3)
    assert on.max_utilisation == pytest.approx(true, abs=6e-4)


@pytest.mark.parametrize(
    ("name", "factor", "force", "true"),
    [("steep-control", 420.421, -219.18, 0.960), ("flattened", 1776.175, -39.02, 0.101)],
)
def test_a_sound_design_stays_feasible(name, factor, force, true):
    off, on = checked(name), checked(name, stability=True)
    assert off.feasible and on.feasible and not off.warnings
    compression = on.basic_tower.member_checks["compression"]
    assert on.stability.buckling_factor == pytest.approx(factor, abs=1e-3)
    assert compression.demand[0] / 1e3 == pytest.approx(force, abs=5e-3)
    assert compression.utilisation[0] == pytest.approx(true, abs=5e-4)


@pytest.mark.parametrize(("rise", "feasible"), [(0.0700, False), (0.0702, True)])
def test_the_least_rise_that_stands(rise, feasible):
    assert checked("flattened", at_rise(rise), stability=True).feasible is feasible


def test_a_post_that_is_braced_in_one_plane_fails_either_way():
    off, on = checked("planar"), checked("planar", stability=True)
    assert utilisations(off)["compression"] == pytest.approx(0.952, abs=5e-4)
    assert off.failures[0].check == "buckling out of plane" and "is unstable" in off.warnings[0]
    # Euler's load over 6 m is 0.581 of the load with I = 4·A·r², and 2.5·A·r² is about a leg.
    assert on.stability.reached == pytest.approx(0.581 * 2.5 / 4, abs=STEP)
    assert ("collapse", "continuous legs") in [(f.check, f.analysis) for f in on.failures]


def test_a_mast_that_is_narrowed_sways():
    start = checked("narrowed-mast", stability=True)
    assert start.feasible and not checked("narrowed-mast").warnings
    # The faces, which have no horizontals, open like lazy tongs some 15 % below the sway load.
    assert start.stability.buckling_factor == pytest.approx(0.85 * 13.79, rel=0.03)
    design = {
        "variables": dict.fromkeys(start.design["variables"], 0.3),
        "sections": {g: "L70x7" if g.endswith(".leg") else "L45x4" for g in start.grades},
    }
    off, on = checked("narrowed-mast", design), checked("narrowed-mast", design, stability=True)
    assert off.feasible and "is unstable" in off.warnings[0] and not on.feasible
    assert on.stability.buckling_factor == pytest.approx(0.85 * 0.552, rel=0.03)


@pytest.mark.parametrize(
    ("stability", "least"), [(True, 3), ({}, 3), ({"min_factor": 100}, 100), (False, None)]
)
def test_the_least_factor_can_be_set(stability, least):
    found = checked("leaning-post", stability=stability)
    expected = least and pytest.approx(least / 8.9727, rel=1e-4)
    assert utilisations(found).get("overall buckling") == expected


@pytest.mark.parametrize(
    ("rules", "least"), [("en1993", 3), ("asce10", 3), ("martinez2014", 1), (bracket()["rules"], 1)]
)
def test_every_rule_set_checks_stability_by_default(rules, least):
    assert by_default("steep-control", rules=rules).stability.min_factor == least


@pytest.mark.parametrize("name", ["snap-through", "shallow-overload", "leaning-post"])
def test_only_the_file_can_let_an_unstable_or_overloaded_design_pass(name):
    assert checked(name).feasible and not by_default(name).feasible


def test_a_stiff_truss_keeps_its_first_order_verdict_by_default():
    """The tie stretches from 500 to 500.25 cm, and by similar triangles its force grows alike."""
    design = {"sections": {"tie": 5, "strut": 4}}
    found = towerray.check(bracket(), design)
    assert found.feasible and found.max_utilisation == pytest.approx(1, abs=1e-9)
    assert found.stability.amplification == pytest.approx(1.0005, abs=1e-5)
    assert not towerray.check(bracket() | {"stability": {"min_factor": 1}}, design).feasible


@pytest.mark.parametrize("stability", [None, False])
def test_a_strut_stays_below_its_euler_load_under_allowable_stresses(stability):
    document = bracket() | {"catalog": {"areas": [6], "radii": [2]}, "stability": stability}
    found = towerray.check(document)
    euler = 9.8696 * 20000 * 6 * (2 / 400) ** 2
    expected = 50 / 60 if stability is False else 40 / euler
    assert found.max_utilisation == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
def test_a_search_keeps_the_bars_steep_enough_to_stand_by_default(tmp_path):
    problem = case_document("stability/flattened")
    run = towerray.optimize(problem, out=tmp_path / "run", workers=0, chains=1, steps=200)
    assert run.feasible and run.best.stability.reached == 1
    assert not checked("flattened", run.best.design).stability.concern


@pytest.mark.parametrize(
    "value",
    [3, "maybe", [True], {"factor": 3}, *({"min_factor": f} for f in (0.9, "nan", 101, True))],
)
def test_a_bad_value_is_one_fault(value):
    with pytest.raises(towerray.InputError, match="stability") as refusal:
        checked("steep-control", stability=value)
    assert len(str(refusal.value).splitlines()) == 1


def test_safety_factors_enter_before_the_analysis():
    half = {"load": {"top": [0, -21]}}
    found = checked("shallow-overload", stability=True, hypotheses=half, safety_factors={"load": 2})
    assert found.failures[0].demand == pytest.approx(-302.61, abs=5e-3)


def test_the_worst_hypothesis_is_named_in_any_units():
    document = case_document("stability/snap-through", stability=True)
    document["units"] = {"length": "mm", "force": "N", "mass": "t"}
    document["truss"]["nodes"] = {"top": [0, 55], "f1": [1000, 0], "f0": [-1000, 0]}
    document["hypotheses"] = {"none": {}, "up": {"top": [0, 26e3]}, "down": {"top": [0, -26e3]}}
    found = towerray.check(document)
    assert (found.failures[0].check, found.failures[0].hypothesis) == ("collapse", "down")
    assert found.stability.reached == pytest.approx(0.627, abs=STEP)


@pytest.mark.parametrize("rules", ["en1993", "asce10", "martinez2014"])
@pytest.mark.parametrize("what", ["no load", "no free node"])
def test_nothing_to_buckle(rules, what):
    document = case_document("stability/steep-control", stability=True, rules=rules)
    document["truss"]["groups"]["bar0"]["role"] = "leg"
    if what == "no load":
        document["hypotheses"] = {"none": {}}
    else:
        document["truss"]["supports"]["top"] = "xy"
    found = towerray.check(document)
    assert found.feasible and (found.stability.buckling_factor, found.stability.reached) == (
        None,
        1,
    )


def test_bare_areas_serve_but_for_held_joints():
    bare = {"rules": {"code": "allowable-stress", "tension": 3e5, "compression": 3e5}}
    for name in ("snap-through", "planar"):
        document = case_document(f"stability/{name}", stability=True, **bare)
        for group in document["truss"]["groups"].values():
            del group["section"]
        found = towerray.check(document | {"catalog": {"areas": [1216e-6]}})
        if name == "planar":
            assert "no radii of gyration" in found.warnings[0]
        else:
            assert found.stability.reached == pytest.approx(0.627, abs=STEP)
