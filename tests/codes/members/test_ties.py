import json

import pytest
from section_bars import CASES, bar, capacities, lightest

import towerray


def tie(length=3353, loads=(35,), **group):
    """L2x2x3/16 has L/r = 339 at 132 in."""
    group = {"section": "L2x2x3/16", "grade": "A36"} | group
    return bar(length, loads, {"code": "asce10", "bolt_sizes": ["5/8"]}, "angles-aisc", **group)


def test_a_hanger_passes_as_written():
    check = towerray.check(CASES / "rules" / "h-hanger.yaml")
    assert check.feasible and check.max_utilisation == pytest.approx(132 / 0.389 / 375)


def test_a_hangers_net_section():
    assert capacities(tie())["net section"] / 4.44822 == pytest.approx(18.8, abs=0.05)


@pytest.mark.parametrize(
    ("problem", "failure"),
    [
        (tie(loads=(35, -0.1)), "member slenderness"),
        (tie(loads=(35, -0.1), hanger=True), "compression"),
        (tie(loads=(0,)), "member slenderness"),
        (tie(hanger=False), "member slenderness"),
        (tie(role="redundant"), "member slenderness"),
        (tie(role="leg"), "member slenderness"),
        (tie(3750), "member slenderness"),
        (tie(5000, tension_only=True), "member slenderness"),
    ],
)
def test_what_is_no_hanger_fails(problem, failure):
    assert towerray.check(problem).failures[0].check == failure


def test_a_stocky_hanger_is_a_strut_like_any_other():
    as_hanger, as_strut = (towerray.check(tie(1500, (35, -5), hanger=h)) for h in (True, False))
    assert as_hanger.feasible and as_hanger.governing == as_strut.governing


@pytest.mark.parametrize(
    ("rules", "limit"), [("asce10", 500), ("en1993", 350), ("martinez2014", 500)]
)
def test_a_tension_only_member_has_its_own_limit_and_no_compression(rules, limit, tmp_path):
    problem = bar(3000, [10], rules, section="L45x4", tension_only=True)
    checks = towerray.check(problem).basic_tower.member_checks
    assert checks["member slenderness"].utilisation == pytest.approx(343 / limit, rel=3e-3)
    assert all(check.sign >= 0 for check in checks.values())
    model = towerray.export(problem, format="model", out=tmp_path / "model.json")
    (member,) = json.loads(model.read_text())["members"]
    assert member["tension_only"] and 0 < member["compression"] < 1e-4 * member["tension"]


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(("loads", "best"), [((35,), "L2x2x3/16"), ((35, -1), "L3-1/2x3-1/2x1/4")])
def test_the_search_takes_a_hanger_only_if_nothing_compresses_it(loads, best, tmp_path):
    sizes = ["L2x2x3/16", "L3x3x3/16", "L3-1/2x3-1/2x1/4", "L4x4x1/4"]
    problem = tie(loads=loads, section="L4x4x1/4", allowed=sizes, hanger=True)
    lightest(problem, tmp_path, steps=2000)
    assert towerray.check(problem, tmp_path / "run/best.json").design["sections"] == {"bar": best}
