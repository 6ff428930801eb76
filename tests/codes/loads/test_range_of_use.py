"""A tower that is checked for a range of angles and spans holds at every point of it."""

import math

import numpy as np
import pytest
from lines import force, line_problem
from load_case_files import case_document, case_path

import towerray
from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.outputs.terminal.check import print_check
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document
from towerray.problem.limits.clearances import Clearances
from towerray.verdict.check import analysed


def extremes(line):
    problem = line_problem(line=line, self_weight=False)
    forces = solve(problem, problem.start_design()).forces * problem.loading.safety_factors[:, None]
    return np.array([forces.max(axis=0), -forces.min(axis=0)])


@pytest.mark.parametrize(
    ("line", "least", "greatest"),
    [
        ({"support": "strain"}, 30, 60),
        ({"support": "anchor", "spans": [200, 400]}, 0, 120),
        ({"support": "terminal", "spans": [300]}, 0, 45),
    ],
)
def test_no_angle_in_the_range_loads_a_member_more(line, least, greatest):
    ranged = extremes(line | {"deviation": [least, greatest]})
    each = [extremes(line | {"deviation": angle}) for angle in np.linspace(least, greatest, 9)]
    assert (np.max(each, axis=0) <= ranged + 1e-3).all()
    assert ranged.max() <= 1.01 * np.max(each)


def test_the_span_of_a_terminal_tower_may_leave_at_an_angle():
    problem = line_problem(line={"support": "terminal", "spans": [300], "deviation": 30})
    x, y, _ = force(problem, "ice", "r22")
    assert x / y == pytest.approx(math.tan(math.radians(30)))


def test_the_wind_span_takes_wind_and_nothing_else():
    cable = {"name": "Zebra", "string_area": 0}
    usual, longer = (
        line_problem(line={"conductor": cable, "wind_span": span}) for span in (None, [350, 490])
    )
    expected = force(usual, "wind+x", "r22")
    assert force(longer, "wind+x", "r22") == pytest.approx(expected * [1.4, 1, 1])
    assert force(longer, "wind+x.short", "r22") == pytest.approx(expected)
    assert "ice.short" not in longer.loading.load_case_names
    assert longer.loading.line.cables == usual.loading.line.cables
    assert (
        longer.limits.of(Clearances)[0].clearances[2].swing
        > usual.limits.of(Clearances)[0].clearances[2].swing
    )


def test_shielding_counts_at_the_least_angle_and_spacing_at_the_greatest():
    def found(deviation):
        line = {"support": "strain", "deviation": deviation}
        problem = line_problem({"r": (6, 30), "l": (-6, 30)}, line=line, stability=False)
        return {item.check: item for item in analysed(problem, problem.start_design()).governing}

    ranged = found([0, 60])
    assert ranged["phase spacing"].capacity == pytest.approx(12 * math.cos(math.radians(30)))
    angle = math.degrees(math.atan(6 / 14))
    assert ranged["shielding angle"].utilisation == pytest.approx(angle / 30)


def test_a_jumper_is_carried_towards_the_inside_of_the_angle():
    line = {"support": "strain", "deviation": [0, 60]}
    line["conductor"] = {"name": "Zebra", "string_length": 3}
    shifts = {
        clearance.shift for clearance in line_problem(line=line).limits.of(Clearances)[0].clearances
    }
    assert sorted(shifts) == pytest.approx([0, 1.5])


@pytest.mark.slow
@pytest.mark.ci
def test_a_tower_drawn_for_a_range_keeps_its_clearances_at_every_angle(capsys):
    check = towerray.check(case_path("loads/angle-range"))
    assert check.as_dict()["range_of_use"]["deviation"] == [30, 60]
    print_check(check)
    assert "Checked for: deviation 30 to 60°, longest span 300 m" in capsys.readouterr().out
    for angle in (30, 41, 60):
        document = dict(stored_document(check.basic_tower.problem))
        document["line"] = document["line"] | {"deviation": angle}
        one = towerray.check(document)
        assert all(item.group for item in one.failures)
        assert one.max_utilisation <= check.max_utilisation + 1e-9


@pytest.mark.parametrize("key", ["deviation", "wind_span"])
def test_a_range_runs_upwards(key):
    document = case_document("loads/angle-range")
    document["line"][key] = [60, 30]
    with pytest.raises(InputError, match=f"`{key}` is .least, greatest.; swap"):
        compile_problem(document)
