"""The loading trees of IEC 60826 and the NESC, against hand calculations."""

import json
import math

import numpy as np
import pytest
from lines import ZEBRA_LINE, force, line_problem, states
from practical_towers import tower_problem

from towerray.codes.loads.standards.nesc import PSF
from towerray.errors import InputError
from towerray.mechanics.fast.engine import Engine, unbundled
from towerray.mechanics.reference import nodal_loads, solve
from towerray.outputs.terminal.check import print_check
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document
from towerray.verdict.check import analysed

FEET = {"length": "ft", "force": "lbf", "mass": "lb"}
DRAKE = {"name": "Drake", "string_weight": 0, "string_area": 0}
NESC = {
    "code": "nesc",
    "voltage_kv": 138,
    "spans": [1000, 1000],
    "weight_span": 1200,
    "wind_speed": "90 mph",
    "ice": "1 in",
    "ground_clearance": None,
    "conductor": DRAKE,
}
UNREDUCED = {"figures": {"strength_factor": 1}}
SPANISH = {"code": "itc-lat07", "zone": "B", "wind_speed": None, "ice": None}


def american(**changes):
    return line_problem({"p": (20, 80)}, {}, NESC | changes, units=FEET)


def on_tower(line, **keys):
    line = ZEBRA_LINE | {"circuits": None} | line
    keys = {"hypotheses": None, "safety_factors": {}, "line": line} | keys
    return tower_problem(**keys)


def test_rule_250b_has_a_factor_for_each_kind_of_load():
    problem = american(deviation=5, conductor=DRAKE | {"tension": {"district": 10000}})
    assert states(problem)["district"]["load"] == pytest.approx(2.509, abs=1e-3)
    assert force(problem, "250B+x", "p") == pytest.approx([3194, 0, -3769], abs=1.5)
    assert force(problem, "250B+x.uplift", "p") == pytest.approx([3194, 0, -3769 / 1.5], abs=1.5)
    weights = dict(
        zip(problem.loading.load_case_names, problem.loading.self_weight_factors, strict=True)
    )
    assert [weights[name] for name in ("250B+x", "250B+x.uplift", "250C+x")] == [1.5, 1, 1]


def test_rules_250c_and_250d():
    problem = american()
    assert force(problem, "250C+x", "p") == pytest.approx([1563, 0, -1200 * 1.094], abs=1)
    expected = [-1061, 0, -1200 * (1.094 + 2.621)]
    assert force(problem, "250D-x", "p") == pytest.approx(expected, abs=2)


def test_a_lifting_cable_keeps_its_factor_against_uplift():
    assert force(american(weight_span=-100), "250B+x.uplift", "p")[2] == pytest.approx(
        314.1, abs=0.2
    )


@pytest.mark.slow
@pytest.mark.ci
def test_the_nesc_puts_one_pressure_on_the_body_in_both_solvers():
    modules = {1: {"height": 110 * 0.3048 - 11}}
    problem = on_tower({"code": "nesc", "wind_speed": "90 mph"}, modules=modules, stability=False)
    design, wind, names = (
        problem.start_design(),
        problem.loading.wind,
        problem.loading.load_case_names,
    )
    pressures = wind.pressures[[names.index("250C+x"), names.index("250B+x")], 0, 0] / PSF
    assert pressures == pytest.approx([67.9, 4 * 3.2 * 2.5], abs=0.06)
    is_across = np.repeat(wind.axis, np.diff(wind.member_start)) == 0
    seen = np.linalg.norm(
        problem.structure.spans(design.values)[wind.members[is_across], 1:], axis=1
    )
    body = (nodal_loads(problem, design, self_weight=False) - problem.loading.loads)[
        names.index("250C+x")
    ]
    assert body[:, 0].sum() == pytest.approx(67.9 * PSF * 0.15 * seen.sum(), rel=1e-3)
    areas, widths = (
        sizes[design.sections]
        for sizes in (problem.sizing.catalog.area, problem.sizing.catalog.width)
    )
    fast = Engine(problem).analyse(design.values, areas, widths)
    expected = solve(problem, design).forces
    assert unbundled(fast, len(names))[:, : len(problem.structure.ends)] == pytest.approx(
        expected, abs=1e-2
    )


def test_iec_wind_and_ice_by_hand():
    cable = {"name": "Zebra", "bundle": 2, "string_weight": 2000, "string_area": 1}
    line = {"wind_speed": 30, "spans": [400, 400], "conductor": cable}
    problem = line_problem({"p": (6, 20)}, {}, line | UNREDUCED)
    # q0 = 551.25 Pa, Gc = 2.0945, GL = 0.9459, Gt = 2.15; ice of 10.708 N/m on 15.895
    on_cable, on_string = 551.25 * 2.0945 * 0.9459 * 800, 551.25 * 1.2 * 2.15
    for case, share, diameter, weight in (
        ("wind+x", 1, 0.02862, 15.895),
        ("ice", 0, 0, 26.603),
        ("ice-wind+x", 0.45**2, 0.04862, 26.603),
        ("wind-ice+x", 0.75**2, 0.037908, 20.178),
    ):
        expected = [share * (on_cable * diameter + on_string), 0, -800 * weight - 2000]
        assert force(problem, case, "p") == pytest.approx(expected, rel=2e-4)
    assert force(problem, "maintenance", "p")[2] == pytest.approx(-2 * 14716 - 1500, rel=1e-4)


def test_the_body_and_its_weight_follow_from_the_line():
    problem = on_tower({"terrain": "C"} | UNREDUCED)
    written = tower_problem(
        body_wind={"speed": 27, "terrain": "C", "hypotheses": {"wind": {"direction": 45}}}
    )
    design = problem.start_design()
    ours, theirs = (
        nodal_loads(p, design, self_weight=False) - p.loading.loads for p in (problem, written)
    )
    assert ours[problem.loading.load_case_names.index("wind45")] == pytest.approx(theirs[0])
    assert set(problem.loading.self_weight_factors) == {1}
    assert not on_tower({}, self_weight=False).loading.self_weight
    assert on_tower(SPANISH).loading.wind.speeds[0] == pytest.approx(140 / 3.6 / 1.39)


def test_wind_is_taken_where_the_attachment_can_rise_to():
    moving = line_problem({"p": (6, "h")}, {}, variables={"h": {"start": 20, "min": 15, "max": 40}})
    assert moving.loading.loads == pytest.approx(line_problem({"p": (6, 40)}, {}).loading.loads)


def test_an_angle_support():
    problem = line_problem(line={"support": "strain", "deviation": 30} | UNREDUCED)
    pull = {name: state["tension"] for name, state in states(problem).items()}
    sine, cosine = math.sin(math.radians(15)), math.cos(math.radians(15))
    assert pull["everyday"] == pytest.approx(0.2 * 131920)
    for case, node, ahead, behind in (
        ("ice", "r22", pull["ice"], pull["ice"]),
        ("broken-r22-y", "r22", 0, 26384),
        ("broken-r22-y", "l22", 26384, 26384),
        ("unbalance+y", "l22", pull["more_ice"], pull["less_ice"]),
        ("twist+x-y", "r28", pull["less_ice"], pull["more_ice"]),
        ("twist+x-y", "l28", pull["more_ice"], pull["more_ice"]),
        ("stringing+y", "l34", 1.5 * pull["stringing"], 0),
        ("stringing+x", "l34", 0, 0),
    ):
        expected = [(ahead + behind) * sine, (ahead - behind) * cosine]
        assert force(problem, case, node)[:2] == pytest.approx(expected)
    assert "cold+x" in problem.loading.load_case_names


def test_a_terminal_support():
    problem = line_problem(line={"support": "terminal", "spans": [300]} | UNREDUCED)
    assert force(problem, "cold-x", "r22")[1] == pytest.approx(states(problem)["cold"]["tension"])
    assert force(problem, "broken-r22", "r22")[1] == 0
    strung = states(problem)["stringing"]["tension"]
    assert force(problem, "stringing-x", "l22")[1] == pytest.approx(1.5 * strung)
    assert force(problem, "stringing-l22", "l22")[1] == pytest.approx(2 * strung)


def test_a_suspension_string_relieves_a_broken_phase_but_no_earth_wire():
    problem = line_problem()
    assert 0.6 < force(problem, "broken-r22+y", "r22")[1] / 26384 < 0.8
    assert force(problem, "broken-peak-y", "peak")[1] == pytest.approx(-18000)


def test_tensions_that_cannot_be_calculated_are_bounded():
    cable = {"diameter": "28.62 mm", "weight": 15.9, "tension": {"wind": 45000}}
    problem = line_problem(line={"conductor": cable, "ice": "40 mm"})
    found = states(problem)
    assert found["ice"]["tension"] == pytest.approx(
        45000 * found["ice"]["load"] / found["wind"]["load"]
    )
    assert force(problem, "broken-r22+y", "r22")[1] == pytest.approx(45000)
    assert any("at the greatest sag" in gap for gap in problem.loading.line.not_checked)


def test_a_figure_is_listed_until_the_file_gives_it():
    def assumed(problem):
        return {item.key: item.value for item in problem.loading.line.assumptions}

    usual, own = line_problem(), line_problem(line={"figures": {"strength_factor": 0.8}})
    assert assumed(usual)["line.figures.strength_factor"] == 0.9
    assert assumed(usual).keys() - assumed(own).keys() == {"line.figures.strength_factor"}
    expected = force(usual, "wind+x", "peak") * 0.9 / 0.8
    assert force(own, "wind+x", "peak") == pytest.approx(expected)


@pytest.mark.parametrize(
    "line", [{}, {"code": "nesc", "wind_speed": 40, "weight_span": [100, 500]}, SPANISH]
)
def test_the_document_compiles_to_the_same_problem(line):
    problem = on_tower(line)
    again = compile_problem(stored_document(problem))
    assert stored_document(again) == stored_document(problem)
    assert again.loading.load_case_names == problem.loading.load_case_names
    assert np.array_equal(again.loading.loads, problem.loading.loads)
    assert np.array_equal(again.loading.wind.pressures, problem.loading.wind.pressures)
    assert (again.warnings, again.loading.self_weight) == (problem.warnings, True)
    assert (
        vars(again.loading.line) == vars(problem.loading.line) and problem.loading.line.assumptions
    )


def test_check_shows_the_cables_and_the_assumptions(capsys):
    problem = line_problem({"p": (6, 22)}, line={"ice": None})
    check = analysed(problem, problem.start_design())
    stored = json.loads(json.dumps(check.as_dict()))
    assert stored["cables"]["earth_wire"]["at"] == ["peak"]
    assert {"key": "line.ice", "value": 0, "unit": "m", "reason": "none is given"} in stored[
        "assumptions"
    ]
    print_check(check)
    printed = capsys.readouterr().out
    assert "line.shielding_angle" in printed and "26,384" in printed


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"wind_speed": None}, "iec60826 needs `wind_speed`"),
        ({"zone": "B"}, "`zone` belongs to `code: itc-lat07`"),
        ({"code": None}, "`zone` is missing"),
        ({"code": None, "zone": "A"}, "the `zone` gives the ice"),
        ({"code": "iec60652"}, "line.code"),
        ({"figures": {"cold_wnd": 1}}, "did you mean 'cold_wind'"),
        ({"figures": {"ice_density": 0}}, "give 100 to 1000 kg/m3"),
    ],
)
def test_a_line_that_does_not_suit_its_code_is_refused(line, words):
    with pytest.raises(InputError) as caught:
        line_problem(line=line)
    assert words in str(caught.value)


def test_a_key_of_another_code_passes_if_it_says_nothing():
    problem = line_problem(line={"reinforced": "no", "tested": False, "code": "IEC"})
    assert np.array_equal(problem.loading.loads, line_problem().loading.loads)
    assert "tested" not in stored_document(problem)["line"]


def test_a_state_of_another_code_is_warned_of():
    problem = line_problem(line={"conductor": {"name": "Zebra", "limits": {"district": 0.5}}})
    assert any("this line has no state `district`" in warning for warning in problem.warnings)
