"""Group options, fabrication and foundations, and limits that contradict each other."""

import json

import numpy as np
import pytest
from practical_towers import EVERYTHING, assessed, tower_file, tower_problem

from towerray.errors import InputError
from towerray.model import Design
from towerray.problem import compile_problem, stored_document
from towerray.verdict.check import Check


def changed(problem, **sections):
    rows = problem.start_design().sections
    for group, label in sections.items():
        rows[problem.structure.group_names.index(group.replace("_", "."))] = (
            problem.sizing.catalog.labels.index(label)
        )
    return Design(problem.structure.variables.start, rows)


def hanger(kilonewtons, section="L60x6", role="bracing", **keys):
    """One upright bar of 1 m, pulled along its length."""
    group = {
        "role": role,
        "section": section,
        "members": [["foot", "top"]],
        **keys.pop("group", {}),
    }
    truss = {
        "nodes": {"foot": [0, 0], "top": [0, 1]},
        "supports": {"foot": "xy", "top": "x"},
        "groups": {"bar": group},
    }
    loads = {"wind": {"top": [0, kilonewtons / 1.5]}, "broken": {}}
    problem = compile_problem(
        tower_file(hypotheses=loads, **keys) | {"tower": None, "truss": truss}
    )
    return Check.of(assessed(problem))


@pytest.mark.parametrize(
    ("keys", "sections", "check", "place"),
    [
        ({"fabrication": {"max_profiles": 1}}, {"m4_leg": "L100x10"}, "profiles", "all groups"),
        (
            {"fabrication": {"min_thickness": 0.012}},
            {"m4_leg": "L100x10"},
            "least thickness",
            "m4.leg",
        ),
        ({"fabrication": {"min_width": 0.1}}, {"m4_strut": "L80x8"}, "least leg width", "m4.strut"),
        (
            {"fabrication": {"same_section": [["m1.leg", "m2.leg"], ["m[24].leg"]]}},
            {"m4_leg": "L100x10"},
            "same section",
            "groups m1.leg and m4.leg",
        ),
        (
            {"tower": {"groups": {"m4.strut": {"fixed": "L80x8"}}}},
            {"m4_strut": "L100x10"},
            "allowed sections",
            "m4.strut",
        ),
        (
            {"tower": {"groups": {"*.lacing": {"allowed": ["L60x6", "L80x8"]}}}},
            {"m4_lacing": "L100x10"},
            "allowed sections",
            "m4.lacing",
        ),
    ],
)
def test_a_limit_on_sections_decides_the_verdict(keys, sections, check, place):
    problem = tower_problem(**keys)
    assert assessed(problem).feasible
    result = Check.of(assessed(problem, changed(problem, **sections)))
    failing = {item.check: item.place for item in result.governing if item.utilisation > 1}
    assert not result.feasible and place in failing[check]
    assert failing.keys() <= {check, "allowed sections"}


def test_feet_are_limited_under_factored_loads():
    loads = {"wind": {"peak": [10, 0, -20]}, "broken": {}}
    limits = {"uplift": 20, "compression": 50}
    problem = tower_problem(hypotheses=loads, foundations=limits, self_weight=False)
    result = Check.of(assessed(problem))
    found = {item.check: item for item in result.governing}
    # 10 kN at 16 m over a 4 m base gives 20 kN at each foot, and the weight 5.
    assert found["foot uplift"].demand == pytest.approx(1.5 * 15, rel=1e-3)
    assert found["foot compression"].utilisation == pytest.approx(1.5 * 25 / 50, rel=1e-3)
    assert found["foot uplift"].node in ("L0.1", "L0.2") and not result.feasible


@pytest.mark.parametrize(
    ("kilonewtons", "keys", "bolts"),
    [
        (30, {}, (1, "M12", 1)),  # which shears at 32.4 kN
        (45, {}, (1, "M16", 1)),  # which bears 49.5 kN in a single lap
        (48.5, {}, (1, "M20", 1)),  # 28 mm from the toe, where its block tears out at 49.0 kN
        (50, {}, (2, "M12", 1)),
        (50, {"rules": {"code": "en1993", "root_clearance": 0}}, (1, "M20", 1)),  # 51.0 at 30 mm
        (62, {}, (2, "M12", 1)),
        (100, {}, (3, "M16", 1)),  # with two, the net section takes 92 kN
        (100, {"role": "leg"}, (4, "M12", 2)),
        (95, {"role": "leg", "rules": {"code": "en1993", "min_splice_bolts": 2}}, (2, "M20", 2)),
        (100, {"rules": {"code": "en1993", "bolt_sizes": ["M12"]}}, (4, "M12", 1)),
    ],
)
def test_the_bolts_that_a_force_needs(kilonewtons, keys, bolts):
    result = hanger(kilonewtons, **keys)
    assert result.feasible and tuple(result.bolts["bar"].values())[:3] == bolts


@pytest.mark.parametrize(
    ("kilonewtons", "keys", "number"),
    [
        (100, {"rules": {"code": "en1993", "max_bolts": 2}}, 2),
        (70, {"group": {"single_bolt_ends": 2}}, 1),
    ],
)
def test_a_joint_that_cannot_pass_is_listed_with_the_most_bolts(kilonewtons, keys, number):
    result = hanger(kilonewtons, **keys)
    assert not result.feasible and result.bolts["bar"]["number"] == number


def test_one_bolt_is_not_offered_where_it_would_let_the_member_buckle():
    lengths = {"buckling_lengths": {"weak": 1.7}}
    two = lengths | {"bolts": {"number": 2, "size": "M12"}}
    capacity = hanger(-1, group=two).basic_tower.member_checks["compression"].capacity[0] / 1e3
    assert hanger(-0.79 * capacity, group=lengths).bolts["bar"]["number"] == 1
    assert hanger(-0.81 * capacity, group=lengths).bolts["bar"]["number"] == 2


@pytest.mark.parametrize("rules", ["martinez2014", "en1993"])
def test_a_group_has_its_own_grade(rules):
    usual, strong = (
        hanger(10, rules=rules, group=group).basic_tower.member_checks["tension"].capacity[0]
        for group in ({}, {"grade": "S355"})
    )
    assert strong / usual == pytest.approx(355 / 275)


def test_a_later_pattern_and_a_module_override_an_earlier_pattern():
    groups = {"*.leg": {"grade": "S355", "section": "L80x8"}, "m2.*": {"grade": "S235"}}
    problem = tower_problem(tower={"groups": groups}, modules={3: {"sections": {"leg": "L60x6"}}})
    written = stored_document(problem)["truss"]["groups"]
    found = [(written[f"m{i}.leg"]["grade"], written[f"m{i}.leg"]["section"]) for i in (1, 2, 3)]
    assert found == [("S355", "L80x8"), ("S235", "L80x8"), ("S355", "L60x6")]


def test_the_json_of_a_check_has_the_generated_loads():
    problem = tower_problem(**EVERYTHING)
    result = json.loads(json.dumps(Check.of(assessed(problem)).as_dict(), allow_nan=False))
    case = result["loads"]["wind.mirror-x"]
    assert (case["generated"], case["forces"]) == ("wind, mirrored in x", {"m4.left": [-12, 0, -9]})
    reactions = np.sum(list(result["reactions"]["wind.mirror-x"].values()), axis=0)
    assert -reactions[:2] == pytest.approx(np.add(case["body_wind"]["total"][:2], [-12, 0]))


def groups(**patterns):
    return {"groups": {name.replace("_", "."): keys for name, keys in patterns.items()}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"fabrication": {"min_thickness": 0.005, "min_width": 0.2}},
            "no section of the catalog meets `min_width` 0.2;",
        ),
        (
            {"fabrication": {"min_thickness": 0.008}, "tower": groups(m1_leg={"fixed": "L60x6"})},
            "`min_thickness` 0.008 and `fixed` of group 'm1.leg'",
        ),
        (
            {
                "fabrication": {"same_section": [["*.leg"]]},
                "tower": groups(m1_leg={"fixed": "L60x6"}, m3_leg={"allowed": ["L80x8"]}),
            },
            "of group 'm1.leg' and `allowed` of group 'm3.leg', whose groups `same_section` ties",
        ),
        (
            {
                "fabrication": {"max_profiles": 1},
                "tower": groups(m1_leg={"fixed": "L60x6"}, m3_leg={"fixed": "L80x8"}),
            },
            "max_profiles: `fixed` and `allowed` of the groups ['m1.leg', 'm3.leg'] need 2",
        ),
        (
            {
                "tower": {"never_widen": True},
                "modules": {1: {"max_width": 3.2}, 2: {"width": 4, "min_width": 3.5}},
            },
            "no shape meets 'never_widen from wy1 to wy2' within the bounds of wy1 (0.96 to 3.2)",
        ),
        (
            {"tower": {"bends": [3]}, "modules": {1: {"min_width": 3, "max_width": 2}}},
            "'min_width of wy1' and 'max_width of wy1'",
        ),
        (
            {"modules": {1: {"min_width": 4, "max_width": 3}}},
            "`min_width` 4 and `max_width` 3 contra",
        ),
        ({"modules": {1: {"min_height": 6, "max_height": 7}}}, "`height` 5 is not between"),
        ({"modules": {1: {"max_height": 7}}}, "cannot change alone"),
        (
            {"tower": {"clearance": {"distance": 3.9}}},
            "`distance` 3.9 contradicts the shape's bounds",
        ),
        ({"tower": {"clearance": {"distance": 1, "drop": 0.8}}}, "'m4.left' at most 0.8"),
        ({"foundations": {"compression": 3}}, "compression: this contradicts load case 'wind'"),
        ({"tower": {"plan": "square"}, "modules": {1: {"width": [3, 2]}}}, "is not square"),
        ({"tower": {"bends": [5]}}, "bends[0]: 5 is not between two modules"),
        ({"modules": {1: {"sides": "left"}}}, "sides: 'k' has no arms"),
        ({"mirror": "x", "modules": {4: {"sides": "right"}}}, "no node lies opposite"),
        ({"body_wind": {"speed": 30}}, "no load case has this wind"),
        ({"tower": groups(m9_leg={"grade": "S355"})}, "tower.groups.m9.leg: unknown group"),
        ({"tower": groups(m1_leg={"grade": "S450"})}, "m1.leg.grade: en1993 needs a tensile"),
        ({"tower": groups(m1_leg={"single_bolt_ends": 1})}, "an end with one bolt is eccentric"),
        ({"tower": groups(m1_hip={"bracing": "staggered"})}, "this is for legs"),
        ({"tower": groups(m1_hip={"restrained_ends": 1})}, "en1993 makes no use of this"),
        ({"catalog": {"file": "angles-aisc", "only": ["L2x2x1/9"]}}, "only[0]: unknown section"),
    ],
)
def test_what_cannot_be_met_is_refused_by_name(keys, words):
    with pytest.raises(InputError) as caught:
        tower_problem(**keys)
    assert words in str(caught.value)


def test_a_fault_under_a_pattern_is_reported_once():
    with pytest.raises(InputError) as caught:
        tower_problem(tower={"groups": {"*.leg": {"fixed": "L99x9"}}})
    assert len(str(caught.value).splitlines()) == 1


@pytest.mark.parametrize(
    ("key", "entry", "words"),
    [
        ("crossings", [[["L2.0", "L3.0"], ["L2.1", "L3.1"]]], "do not cross"),
        ("crossings", [[["L0.0", "peak"], ["L2.1", "L3.1"]]], "is not a member"),
        ("limits", {"low": {"value": "wx0 * wx1", "at_most": 3}}, "limits.low: 'wx0 * wx1' is not"),
        ("limits", {"low": {"value": "wx0", "at_most": 1}}, "no shape meets 'low'"),
        ("derived", {"d": {"between": [1, 2], "stations": [3, 3], "at": 1}}, "they coincide"),
        ("derived", {"wx0": {"between": [1, 2], "stations": [0, 3], "at": 1}}, "is taken"),
        ("clearances", [{"node": "tip", "distance": 1}], "unknown node 'tip'"),
    ],
)
def test_the_truss_form_refuses_likewise(key, entry, words):
    document = stored_document(tower_problem())
    with pytest.raises(InputError) as caught:
        compile_problem({**document, "truss": document["truss"] | {key: entry}})
    assert words in str(caught.value)
