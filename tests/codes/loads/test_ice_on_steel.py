"""The ice of a line's load cases, on the steel of its tower."""

import numpy as np
import pytest
from load_case_files import case_document, case_path

import towerray
from towerray.problem import compile_problem, load_problem
from towerray.problem.documents import stored_document
from towerray.verdict.loads import described_loads

CASE = "loads/ice-on-steel"


def loads_of(**changes):
    problem = compile_problem(case_document(CASE, **changes))
    return described_loads(problem, problem.start_design())


@pytest.fixture(scope="module")
def loads():
    return loads_of()


@pytest.mark.slow
@pytest.mark.ci
def test_the_feet_carry_a_sleeve_of_ice_on_every_member():
    check = towerray.check(case_document(CASE, stability=False))
    found = check.as_dict()
    # A section's name gives its width in mm. Glaze weighs 900 kg/m³.
    sleeves = sum(
        member["length"] * np.pi * 0.035 * (np.sqrt(2) * _width(member["section"]) + 0.035)
        for member in check.members
    )
    ice, steel = sleeves * 900 * 9.80665e-3, check.weight * 9.80665e-3
    cables = -sum(force[2] for force in found["loads"]["ice"]["unfactored_forces"].values())
    upward = sum(force[2] for force in found["reactions"]["ice"].values())
    assert upward == pytest.approx(cables + steel + ice)
    assert 0.8 < ice / steel < 1.5  # IEC 60826, 6.3.2: 30 to 40 mm can equal the tower's weight
    assert found["loads"]["ice"]["ice"]["thickness"] == pytest.approx(0.035)
    assert found["loads"]["ice"]["ice"]["unfactored_weight"] == pytest.approx(ice)
    assert found["loads"]["wind+x"]["ice"] is None


def _width(section):
    return float(section[1:].partition("x")[0]) / 1000


def test_iced_steel_takes_more_wind_at_the_same_pressure(loads):
    iced, bare = (loads[name]["body_wind"] for name in ("ice-wind+x", "wind+x"))
    ratio = iced["total"][0] / bare["total"][0] * (bare["speed"] / iced["speed"]) ** 2
    assert 1.3 < ratio < 1 + 70 / 40  # no member is narrower than 40 mm


@pytest.mark.parametrize("self_weight", [True, False])
def test_ice_widens_the_steel_of_an_uplift_twin_but_does_not_hold_it_down(self_weight):
    loads = loads_of(self_weight=self_weight)
    twin = loads["ice-wind+x.uplift"]
    assert twin["ice"]["weight"] == 0
    assert twin["body_wind"]["total"] == loads["ice-wind+x"]["body_wind"]["total"]


def test_a_combination_takes_the_ice_of_its_parts_with_their_factors(loads):
    parts = {"ice": 1.3, "wind+x": 0.5, "self_weight": 0}
    found = loads_of(combinations={"sum": parts}, mirror="x")
    for name in ("sum", "sum.mirror-x"):
        assert found[name]["ice"]["weight"] == pytest.approx(1.3 * loads["ice"]["ice"]["weight"])
        assert found[name]["ice"]["unfactored_weight"] == pytest.approx(
            loads["ice"]["ice"]["weight"]
        )
    bare = loads["wind+x"]["body_wind"]["total"][0]
    assert found["sum"]["body_wind"]["total"][0] > 1.3 * 0.5 * bare


def test_a_line_on_a_truss_without_faces_brings_more_wind_than_with_them(loads):
    drawn = dict(stored_document(load_problem(case_path(CASE))))
    drawn["tower"].pop("layout")
    document = stored_document(compile_problem(drawn))
    problem = compile_problem({**document, "truss": document["truss"] | {"faces": None}})
    found = described_loads(problem, problem.start_design())
    ratio = found["wind+x"]["body_wind"]["total"][0] / loads["wind+x"]["body_wind"]["total"][0]
    assert 1 < ratio < 2.5
    assert found["ice"]["ice"] == loads["ice"]["ice"]
