import numpy as np
import pytest
from small_problems import bracket

import towerray
from towerray.model import Design
from towerray.model.limits import Finding, Limit
from towerray.problem import compile_problem
from towerray.verdict.check import analysed

LIGHTEST = {"variables": {}, "sections": {"tie": 5.0, "strut": 4.0}}


def test_figures_are_those_of_the_hand_solution_in_file_units():
    result = towerray.check(bracket(), LIGHTEST).as_dict()

    assert result["weight"] == pytest.approx(32.8)
    assert result["max_utilisation"] == pytest.approx(1)
    assert result["feasible"] is True
    tie, strut = result["members"]
    assert (tie["nodes"], tie["group"]) == (["top", "tip"], "tie")
    assert tie["forces"] == pytest.approx({"hang": 50, "pull": 0})
    assert strut["forces"] == pytest.approx({"hang": -40, "pull": 10})
    assert result["reactions"]["hang"] == {
        "top": pytest.approx([-40, 30]),
        "foot": pytest.approx([40, 0]),
    }
    # By virtual work, the tip drops (50·5/3·500/5 + 40·4/3·400/4) / 20000 cm.
    assert result["displacements"]["hang"]["tip"] == pytest.approx([-0.2, -41 / 60])


def test_the_governing_check_is_named():
    worst = towerray.check(bracket(), {"variables": {}, "sections": {"tie": 5, "strut": 2}})
    check = worst.governing[0]

    assert not worst.feasible
    assert (check.group, check.section, check.member) == ("strut", 2, ("foot", "tip"))
    assert (check.check, check.hypothesis, check.unit) == ("compression", "hang", "kN")
    assert (check.demand, check.capacity, check.utilisation) == pytest.approx((-40, 20, 2))


def test_an_exported_truss_starts_from_the_design(tmp_path):
    design = towerray.check("tower220").design
    design["variables"] = {name: value * 1.1 for name, value in design["variables"].items()}
    design["sections"] = dict.fromkeys(design["sections"], next(iter(design["sections"].values())))

    path = towerray.export("tower220", design, format="truss", out=tmp_path / "truss.yaml")

    assert towerray.check(path).design == design
    assert towerray.check(path).weight == pytest.approx(towerray.check("tower220", design).weight)


def test_a_limit_that_is_named_like_a_members_check_hides_no_failure():
    class Namesake(Limit):
        check = title = "compression"

        def judge(self, problem, design, response):
            yield np.zeros(1), Finding(self.check, 0.0, subject="all")

    problem = compile_problem(bracket()).with_limits(each=(Namesake(),))
    rows = [problem.sizing.catalog.labels.index(area) for area in (5, 2)]

    check = analysed(problem, Design(problem.structure.variables.start, np.array(rows)))

    assert not check.feasible and check.max_utilisation == pytest.approx(2)
