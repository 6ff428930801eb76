"""Small problems that a weaker check would pass, and the parameter that turns each check off."""

import pytest
from load_case_files import CASES, capacity, case_document, case_path, utilisations

import towerray


def checked(name, design=None, rules=None, **changes):
    document = case_document(f"rules/{name}", **changes)
    if rules:
        given = document["rules"]
        document["rules"] = ({"code": given} if isinstance(given, str) else given) | rules
    return towerray.check(document, design)


@pytest.mark.parametrize(
    ("name", "check", "expected", "tolerance", "feasible"),
    [
        ("rules/a-held-joint-asce-ex5", "buckling out of plane", 3.8, 0.05, False),
        ("rules/b-x-crossing", "buckling over whole length", 24.6, 0.05, False),
        ("rules/b-x-node", "buckling over whole length", 24.6, 0.05, False),
        ("rules/c-torsional", "torsional buckling", 889, 0.5, False),
        ("rules/e-long-joint", "bolts in compression", 2916, 0.5, False),
        ("rules/f-a394", "bolts in compression", 16.65, 0.005, True),
        ("rules/j-leg-default", "compression", 1017, 0.5, True),
        ("rules/k-thin-leg", "compression", 615, 0.5, True),
        ("field/out-of-plane", "buckling out of plane", 43.32, 0.05, False),
    ],
)
def test_capacities(name, check, expected, tolerance, feasible):
    found = towerray.check(case_path(name))
    assert capacity(found, check) == pytest.approx(expected, abs=tolerance)
    assert found.feasible is feasible


@pytest.mark.parametrize(
    ("name", "check", "expected"),
    [
        ("rules/d-climber", "climber", 1.67),
        ("rules/g-staggered-limit", "member slenderness", 1.15),
        ("field/out-of-plane", "buckling out of plane", 1.385),
    ],
)
def test_utilisations(name, check, expected):
    worst = towerray.check(case_path(name)).governing[0]
    assert (worst.check, worst.utilisation) == (check, pytest.approx(expected, abs=0.005))


def test_only_the_bolts_that_fit_along_a_bar_count():
    # Each end has 200 mm: three M20 at 44 + 2·66 mm, which shear at 0.6·500·245/1.25 = 58.8 kN.
    found = checked("i-bolts-longer-than-bar")
    assert capacity(found, "bolts in compression") == pytest.approx(3 * 58.8)
    assert not found.feasible
    # Six are 330 mm from first to last, 30 more than 15·d.
    found = checked("i-bolts-longer-than-bar", rules={"bolts_fit_length": False})
    assert capacity(found, "bolts in compression") == pytest.approx(6 * 58.8 * (1 - 30 / 4000))


def test_a_flat_brace_fails_three_ways():
    found = checked("p-flat-brace")
    notional = found.basic_tower.member_checks["notional force"]
    assert found.stability.buckling_factor == pytest.approx(0.70, abs=0.005)
    assert notional.demand[2] == pytest.approx(-80.6e3, abs=50) and notional.utilisation[2] > 1
    assert utilisations(found)["least angle"] == pytest.approx(0.25882 / 0.08700, rel=1e-4)
    off = {"least_angle": 0, "notional_on_bracing": False}
    assert checked("p-flat-brace", rules=off, stability=False).feasible
    for kept in off:
        rules = {key: value for key, value in off.items() if key != kept}
        assert not checked("p-flat-brace", rules=rules, stability=False).feasible


@pytest.mark.parametrize(("angle", "passes"), [(4.9, True), (5, False), ("0.08 rad", True)])
def test_the_least_angle_can_be_set(angle, passes):
    found = checked("p-flat-brace", rules={"least_angle": angle})  # the brace is at 4.99°
    assert (utilisations(found)["least angle"] <= 1) == passes


@pytest.mark.parametrize("start", [0, 50, 200])
def test_a_start_value_does_not_change_the_verdict(start):
    document = case_document("rules/q-start-value")
    document["truss"]["variables"]["e"]["start"] = start
    found = towerray.check(document, CASES / "rules" / "q-design.json")
    assert found.governing[0].check == "notional force"
    assert found.max_utilisation == pytest.approx(1.595, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "parameter", "check", "expected"),
    [
        ("c-torsional", "torsional_buckling", "compression", 1056),
        ("e-long-joint", "long_joints", "bolts in compression", 3253),
    ],
)
def test_a_reduction_can_be_turned_off(name, parameter, check, expected):
    found = checked(name, rules={parameter: False})
    assert found.feasible and capacity(found, check) == pytest.approx(expected, abs=0.6)


def test_the_climber_can_be_turned_off_or_given_another_weight():
    assert checked("d-climber", rules={"climber": False}).max_utilisation == pytest.approx(
        0.98, abs=0.005
    )
    for rules, kilonewtons in (
        ({"climber_load": 1}, 1),
        ({"climber_load": "200 daN"}, 2),
        ({"code": "asce10"}, 1.112),
    ):
        found = utilisations(checked("d-climber", rules=rules))["climber"]
        assert found == pytest.approx(kilonewtons * 475 / 427, rel=2e-3)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(("run", "rise", "share"), [(1.6618, 0.9211, 0.8746), (1.6286, 0.9786, 0)])
def test_a_climber_stands_on_slopes_under_30_degrees(dimensions, run, rise, share):
    document = case_document("rules/d-climber")  # the bar is turned to 29° and to 31°
    document["truss"]["nodes"]["b"] = [run, rise]
    if dimensions == 3:
        document["truss"]["nodes"] = {"a": [0, 0, 0], "b": [0, -run, -rise]}
        document["truss"]["supports"] = {"a": "xyz", "b": "xz"}
        document["hypotheses"] = {"load": {"b": [0, -0.1, 0]}}
    assert utilisations(towerray.check(document))["climber"] == pytest.approx(1.669 * share, 1e-3)


def test_a_bolt_must_clear_the_root():
    # L40x4 has a root of 6 mm. An M12 needs 1.2·13 mm to the toe, and 4 + 6 + 0.9·12 to the heel.
    for rules, gauge in (({}, 20.8), ({"root_clearance": 0}, 4 + 13)):
        found = utilisations(checked("d-climber", rules=rules))["leg width for bolts"]
        assert found == pytest.approx((15.6 + gauge) / 40)


@pytest.mark.parametrize(("rules", "number"), [({}, 4), ({"min_splice_bolts": 2}, 2)])
def test_a_splice_has_two_bolts_in_each_leg(rules, number):
    found = checked("j-leg-default", rules=rules, hypotheses={"light": {"b": [-10, 0]}})
    assert (found.bolts["bar"]["number"], found.bolts["bar"]["legs"]) == (number, 2)


@pytest.mark.parametrize(
    ("length", "kilonewtons", "number", "passes"),
    [(0.4, 170, 3, True), (0.4, 180, 3, False), (0.5, 180, 4, True), (0.21, 60, 1, False)],
)
def test_the_bolts_that_are_listed_fit_along_the_bar(length, kilonewtons, number, passes):
    # Two M20 of 58.8 kN need 110 mm at each end, and each further one 66 mm.
    document = case_document("rules/i-bolts-longer-than-bar")
    document["truss"]["nodes"]["b"] = [length, 0]
    found = towerray.check(document | {"hypotheses": {"load": {"b": [-kilonewtons, 0]}}})
    assert found.bolts["bar"]["number"] == number
    assert found.feasible is passes


@pytest.mark.parametrize(
    ("lower", "upper", "rules", "expected"),
    [
        ("L80x8", "L100x10", {}, 19.2 / 12.3),
        ("L100x10", "L80x8", {}, 0),
        ("L80x8", "L80x8", {}, 0),
        ("L80x8", "L100x10", {"leg_order": False}, 0),
    ],
)
def test_no_leg_is_heavier_than_the_one_below(lower, upper, rules, expected):
    document = case_document("rules/q-start-value", rules={"code": "en1993", **rules})
    document["truss"]["groups"] |= {
        "leg": {"role": "leg", "section": upper, "members": [["top", "knee"]]},
        "below": {"role": "leg", "section": lower, "members": [["foot", "knee"]]},
    }
    found = utilisations(towerray.check(document)).get("leg order", 0)
    assert found == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    "rules",
    [
        {"min_splice_bolts": 3},
        {"min_splice_bolts": 26},
        {"root_clearance": -1},
        {"climber_load": 0},
        {"least_angle": 60},
        {"leg_order": "sometimes"},
    ],
)
def test_a_bad_parameter_is_refused_by_name(rules):
    with pytest.raises(towerray.InputError, match=next(iter(rules))):
        checked("d-climber", rules=rules)
