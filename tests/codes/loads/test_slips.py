"""What no real line has is refused if it could lighten a tower, or else warned of."""

import pytest
from lines import line_problem
from load_case_files import case_path
from practical_towers import tower_problem

from towerray.errors import InputError
from towerray.problem import load_problem


def warned(problem, *words):
    return any(all(word in warning for word in words) for warning in problem.warnings)


def test_a_cable_in_the_wrong_units():
    problem = load_problem(case_path("usage/04-cable-units"))
    assert warned(problem, "line.conductor.diameter", "`28.62 mm`")
    assert warned(problem, "line.conductor.weight", "`1.621 kg/m`")
    assert not warned(load_problem(case_path("usage/03-no-clearance-no-self-weight")), "unit")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"wind_speed": 140}, "`140 km/h`"),
        ({"wind_speed": 115, "code": "nesc"}, "`115 mph`"),
        ({"ice": 10}, "`10 mm`"),
        ({"weight_span": -400}, "every cable pulls upward"),
        ({"weight_span": [-400, 400]}, "lifts its suspension string"),
        ({"circuits": 1}, "means 3 phases"),
        ({"ground_clearance": 3}, "less than the code's 7 m"),
    ],
)
def test_a_slip_in_the_line(line, words):
    assert warned(line_problem(line=line), words)
    assert not warned(line_problem(), words)


@pytest.mark.parametrize(
    ("line", "key", "words"),
    [
        ({"code": "nesc", "ice": 0, "wind_speed": 30}, "line.wind_speed", "3-second gust"),
        ({"conductor": {"name": "Zebra", "E": 69}}, "line.conductor.E", "`69 GPa`"),
        ({"ice": "0.01 mm"}, "line.ice", "1 to 150 mm is usual"),
    ],
)
def test_too_small_a_figure_is_refused_unless_it_is_intended(line, key, words):
    with pytest.raises(InputError, match=rf"{words}.*`intended: \[{key}\]`"):
        line_problem(line=line)
    assert warned(line_problem(line=line, intended=[key]), key, words)


def test_slips_in_loads_written_by_hand():
    wind = {"speed": 140, "hypotheses": {"wind": {"direction": 0}}}
    assert warned(tower_problem(body_wind=wind), "body_wind.speed", "`140 km/h`")
    upward = {name: {"m4.right": [1, 0, 9]} for name in ("wind", "broken")}
    with pytest.raises(InputError, match="every vertical load acts upward"):
        tower_problem(hypotheses=upward)
    assert warned(tower_problem(hypotheses=upward, intended=["hypotheses"]), "acts upward")
    assert warned(tower_problem(self_weight=False), "own weight is left out")
    assert tower_problem().loading.self_weight and not tower_problem().warnings
