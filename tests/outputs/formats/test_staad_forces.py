"""The STAAD export, solved by the rules of STAAD's manual."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from staad_rules import Model

import towerray
from towerray.problem import example_text

CASES = Path(__file__).parents[2] / "data" / "cases" / "imports"


def case(name):
    return yaml.safe_load((CASES / f"{name}.yaml").read_text(encoding="utf-8"))


def exported(document, folder):
    path = towerray.export(document, format="staad", out=folder / "model.std", overwrite=True)
    return path.read_text(encoding="ascii")


def greatest_difference(document, folder):
    """Between STAAD's factored forces and ours, as a share of the greatest in each load case."""
    check = towerray.check(document)
    problem, model = check.basic_tower.problem, Model(exported(document, folder))
    ours = check.basic_tower.response.forces * problem.loading.safety_factors[:, None]
    ours /= problem.units.newtons
    primary = list(model.cases)[: len(ours)]
    factored = iter(sorted(model.forces.keys() - set(primary)))
    numbers = [
        number if factor == 1 else next(factored)
        for number, factor in zip(primary, problem.loading.safety_factors, strict=True)
    ]
    theirs = np.array([model.forces[number] for number in numbers])
    return (abs(theirs - ours).max(axis=1) / abs(ours).max(axis=1)).max()


def test_rounded_crossings_give_our_forces(tmp_path):
    assert greatest_difference(case("rounded"), tmp_path) < 5e-4


def test_the_solver_takes_a_rounded_crossing_for_a_real_joint(tmp_path, monkeypatch):
    monkeypatch.setattr("towerray.outputs.formats.staad.flattened", lambda problem, points: points)
    assert greatest_difference(case("rounded"), tmp_path) > 0.1


@pytest.mark.parametrize(("decimals", "tolerance"), [(3, 2e-3), (2, 3e-2)])
@pytest.mark.parametrize("turn", [0.01, 0.4])
def test_a_turned_and_rounded_mast_has_twisted_panels(turn, decimals, tolerance, tmp_path):
    document = case("rounded") | {"self_weight": True}
    cos, sin = np.cos(turn), np.sin(turn)
    document["truss"]["nodes"] = {
        name: np.round([cos * x - sin * y, sin * x + cos * y, z], decimals).tolist()
        for name, (x, y, z) in document["truss"]["nodes"].items()
    }
    assert greatest_difference(document, tmp_path) < tolerance


@pytest.mark.parametrize("name", ["ties", "case-number"])
def test_one_rod_stays_when_both_are_compressed_at_first(name, tmp_path):
    (forces,) = Model(exported(case(name), tmp_path)).forces.values()
    # By statics: the rod from a to d takes the 2 kN at 45°, and pulls d down by as much.
    assert sorted(forces) == pytest.approx([-102, -100, -2, 0, 2 * 2**0.5], abs=1e-9)


def test_the_solver_switches_both_rods_off_under_member_tension(tmp_path):
    text = exported(case("ties"), tmp_path).replace("INACTIVE MEMBER 5", "MEMBER TENSION\n4 5")
    with pytest.raises(AssertionError, match="unstable"):
        Model(text)


def test_each_case_has_its_own_slack_ties_and_the_weight_of_all(tmp_path):
    document = case("ties") | {"self_weight": True, "safety_factors": {"left": 1.5, "calm": 1.2}}
    document["hypotheses"] |= {"left": {"d": [-30, -5]}, "calm": {}, "up": {"c": [0, 9]}}
    assert greatest_difference(document, tmp_path) < 1e-9


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("example", ["tower132-suspension", "tower138-us"])
def test_a_line_tower_keeps_its_wind_ice_and_factors(example, tmp_path):
    document = yaml.safe_load(example_text(example)) | {"stability": False}
    assert greatest_difference(document, tmp_path) < 1e-7


def test_buckling_lengths_are_design_parameters(tmp_path):
    document = case("ties")
    document["truss"]["groups"]["legs"]["buckling_lengths"] = {"weak": 1.25, "parallel": 1.5}
    lengths = Model(exported(document, tmp_path)).lengths
    assert lengths == {"LY": {1: 2.5, 2: 2.5}, "LZ": {1: 3, 2: 3}}


def test_a_spliced_leg_buckles_over_both_pieces(tmp_path):
    document = case("ties")
    document["truss"]["nodes"]["splice"] = [0.001, 0.5]
    document["truss"]["groups"]["legs"]["members"] = [["a", "splice"], ["splice", "c"], ["b", "d"]]
    lengths = Model(exported(document, tmp_path)).lengths
    assert lengths["LY"] == lengths["LZ"] == pytest.approx({1: 2, 2: 2}, rel=1e-5)
    assert greatest_difference(document, tmp_path) < 1e-3
