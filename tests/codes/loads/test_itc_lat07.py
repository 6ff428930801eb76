"""Hypotheses generated from a line, and mirrored ones."""

import math

import numpy as np
import pytest
from practical_towers import tower_file, tower_problem

from towerray.errors import InputError
from towerray.problem import compile_problem, load_problem

CONDUCTOR = {
    "diameter": 0.02772,
    "weight": 0.0149,
    "bundle": 2,
    "tension": {"wind": 35, "ice": 40, "ice_wind": 40},
    "string_weight": 2,
    "string_area": 1,
}
EARTH = {"diameter": 0.011, "weight": 0.006, "tension": {"wind": 10, "ice": 12, "ice_wind": 12}}
LINE = {
    "voltage_kv": 220,
    "support": "strain",
    "zone": "B",
    "deviation": 15,
    "spans": [400, 400],
    "weight_span": 500,
    "conductor": CONDUCTOR,
}


def line_problem(top=None, **changes):
    keys = {"hypotheses": None, "safety_factors": {}, "line": LINE | changes, "self_weight": False}
    return tower_problem(**keys | (top or {}))


def force(problem, hypothesis, node="m4.right"):
    place = (
        problem.loading.load_case_names.index(hypothesis),
        problem.structure.node_names.index(node),
    )
    return problem.loading.loads[place] / problem.units.newtons


@pytest.mark.parametrize(
    ("hypothesis", "vertical", "transverse", "longitudinal", "factor"),
    [
        ("wind+x", 1690, 3419, 0, 1.5),
        ("wind-x", 1690, 236, 0, 1.5),
        ("ice", 2638, 2088, 0, 1.5),
        ("ice-wind+x", 2638, 2589, 0, 1.5),
        ("unbalance+y", 2638, 1827, 1983, 1.2),
        ("unbalance-y", 2638, 1827, -1983, 1.2),
        ("broken-m4.right+y", 2638, 1566, 3966, 1.2),
        ("broken-m4.left+y", 2638, 2088, 0, 1.2),
    ],
)
def test_a_strain_support_worked_by_hand(hypothesis, vertical, transverse, longitudinal, factor):
    problem = line_problem()
    decanewtons = 100 * force(problem, hypothesis)
    assert decanewtons == pytest.approx([transverse, longitudinal, -vertical], abs=0.5)
    assert (
        problem.loading.safety_factors[problem.loading.load_case_names.index(hypothesis)] == factor
    )


def test_table_6_of_the_paper():
    """Its L leaves out cos(α/2), and it keeps the full T on a broken cable."""
    problem = line_problem(
        {"units": {"length": "m", "force": "tf", "mass": "kg"}},
        conductor=CONDUCTOR | {"tension": {"wind": 5, "ice": 5, "ice_wind": 5.323}},
        earth_wire=EARTH | {"tension": {"wind": 4, "ice": 4, "ice_wind": 4.148}},
    )
    paper, cosine = load_problem("tower220"), math.cos(math.radians(7.5))
    for node, theirs in (("m4.right", "m11.right"), ("peak", "peak")):
        expected = force(paper, "unbalance", theirs)[:2] * [1, cosine]
        assert force(problem, "unbalance+y", node)[:2] == pytest.approx(expected, abs=6e-4)
        intact = force(paper, "broken-top", theirs)[:2]
        assert force(problem, "broken-m4.left+y", node)[:2] == pytest.approx(intact, abs=6e-4)
        broken = force(paper, "broken-earth" if node == "peak" else "broken-bottom", theirs)
        assert force(problem, f"broken-{node}+y", node)[1] == pytest.approx(broken[1] * cosine)


@pytest.mark.parametrize(
    ("support", "voltage", "bundle", "unbalance", "broken"),
    [
        ("suspension", 132, 1, 0.15, 0.5),
        ("suspension", 66, 2, 0.08, 0.5),
        ("suspension", 132, 3, 0.15, 0.75),
        ("suspension", 132, 4, 0.15, 1),
        ("strain", 66, 3, 0.15, 1),
        ("anchor", 66, 1, 0.5, 1),
        ("anchor", 132, 3, 0.5, 1.5),
    ],
)
def test_unbalance_and_breakage(support, voltage, bundle, unbalance, broken):
    cables = {"conductor": CONDUCTOR | {"bundle": bundle}, "earth_wire": EARTH}
    problem = line_problem(support=support, voltage_kv=voltage, deviation=0, **cables)
    assert force(problem, "unbalance+y")[1] == pytest.approx(unbalance * bundle * 40)
    assert force(problem, "broken-m4.right-y")[1] == pytest.approx(-broken * 40)
    assert force(problem, "broken-peak+y", "peak")[1] == pytest.approx(12)


def test_a_terminal_support_twists_when_one_phase_lets_go():
    problem = line_problem(support="terminal", spans=[400], deviation=0, zone="A", weight_span=None)
    assert problem.loading.load_case_names[:4] == (
        "wind+x",
        "wind-x",
        "broken-m4.right",
        "broken-m4.left",
    )
    assert force(problem, "wind+x")[1:] == pytest.approx([70, -2 - 2 * 0.0149 * 200])
    assert force(problem, "broken-m4.right")[1] == 0
    assert force(problem, "broken-m4.right", "m4.left")[1] == pytest.approx(70)


def test_a_support_in_a_valley_is_lifted():
    problem = line_problem(zone="C", weight_span=None, heights=[-120, -80])
    weight = 0.0149 + 0.0036 * 27.72**0.5
    assert force(problem, "ice")[2] == pytest.approx(-2 - 2 * (400 * weight - 40 * 0.5))


@pytest.mark.parametrize(
    ("changes", "factors"),
    [
        ({"tested": True}, {1.45, 1.15}),
        ({"reinforced": True}, {1.5, 1.2}),
        ({"reinforced": True, "voltage_kv": 132}, {1.875, 1.2}),
    ],
)
def test_safety_factors(changes, factors):
    assert set(line_problem(support="suspension", **changes).loading.safety_factors) == factors


def test_the_body_gets_the_wind_of_each_hypothesis():
    problem = line_problem({"body_wind": {"speed": 28}}, oblique=[60], deviation=0)
    winds = zip(problem.loading.wind.speeds, problem.loading.wind.directions, strict=True)
    found = {
        name.removesuffix(".uplift"): wind
        for name, wind in zip(problem.loading.load_case_names, winds, strict=True)
        if wind[0]
    }
    assert {name: (round(speed, 9), way) for name, (speed, way) in found.items()} == {
        "wind+x": (28, 0),
        "wind-x": (28, 180),
        **{f"wind{angle}": (28, angle) for angle in (60, 120, 240, 300)},
        **{f"ice-wind{angle}": (12, angle) for angle in (60, 120, 240, 300)},
        "ice-wind+x": (12, 0),
        "ice-wind-x": (12, 180),
    }
    cable, string = 0.5 * 0.02772 * 800, 0.7
    expected = np.array([-cable / 4 - string / 2, string * 0.75**0.5]) * (140 / 120) ** 2
    assert force(problem, "wind120")[:2] == pytest.approx(expected)


def test_the_loads_do_not_depend_on_the_units():
    document = tower_file(
        hypotheses=None, safety_factors={}, units={"length": "cm", "force": "N", "mass": "kg"}
    )
    cable = {"diameter": 2.772, "weight": 0.149, "string_weight": 2e3, "string_area": 1e4}
    cable["tension"] = {state: 1e3 * pull for state, pull in CONDUCTOR["tension"].items()}
    document["self_weight"] = False
    document["line"] = LINE | {
        "spans": [4e4, 4e4],
        "weight_span": 5e4,
        "conductor": CONDUCTOR | cable,
    }
    assert compile_problem(document).loading.loads == pytest.approx(line_problem().loading.loads)


def test_mirror_images_that_differ_are_added():
    wind = {"speed": 20, "hypotheses": {"wind": {"direction": 30}}}
    hypotheses = {"wind": {"m4.right": [1, 0, -2]}, "broken": {"peak": [0, 3, -4]}}
    problem = tower_problem(mirror="xy", body_wind=wind, hypotheses=hypotheses)
    names = (
        "wind",
        "broken",
        "wind.mirror-x",
        "wind.mirror-y",
        "broken.mirror-y",
        "wind.mirror-xy",
    )
    assert problem.loading.load_case_names == names
    assert problem.loading.safety_factors.tolist() == [1.5, 1.2, 1.5, 1.5, 1.2, 1.5]
    assert problem.loading.wind.directions[[2, 3, 5]].tolist() == [150, 330, 210]
    assert force(problem, "wind.mirror-x", "m4.left").tolist() == [-1, 0, -2]
    assert not force(problem, "wind.mirror-x", "m4.right").any()
    assert force(problem, "broken.mirror-y", "peak").tolist() == [0, -3, -4]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"conductor": CONDUCTOR | {"tension": {"wind": 1, "ice": 1}}}, "needs `ice_wind`"),
        ({"conductor": CONDUCTOR | {"at": ["m4.rite"]}}, "did you mean 'm4.right'"),
        ({"earth_wire": EARTH | {"at": ["m4.left"]}}, "'m4.left' already has a cable"),
        ({"wind_kmh": 120}, "at least 140"),
        ({"heights": [1, 2]}, "keep one"),
        ({"support": "terminal"}, "a terminal support has one span"),
        ({"top": {"hypotheses": {"ice": {}}}}, "a generated load case has this name"),
        ({"top": {"mirror": "x"}}, "there are none"),
        ({"top": {"safety_factors": {"wnd+x": 2}}}, "did you mean 'wind+x'"),
        ({"top": {"line": None}}, "or describe the `line`"),
    ],
)
def test_a_senseless_line_is_refused(changes, words):
    with pytest.raises(InputError) as caught:
        line_problem(**changes)
    assert words in str(caught.value)
