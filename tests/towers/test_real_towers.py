"""Towers of the kinds that are really built, as their engineers first wrote them."""

from pathlib import Path

import pytest
from load_case_files import case_document
from practical_towers import assessed

import towerray
from towerray.errors import InputError
from towerray.problem import compile_problem, load_problem, stored_document

CASES = Path(__file__).parents[1] / "data" / "cases" / "usage"
TOWERS = ["06-twin-peak-400kv-laced", "07-waist-modules", "08-zigzag-modules"]


@pytest.mark.parametrize("name", ["waist400", "mast66"])
def test_an_example_starts_feasible_and_its_document_is_the_same_problem(name):
    problem = load_problem(name)
    assert assessed(problem).feasible and not problem.warnings
    again = compile_problem(stored_document(problem))
    assert (stored_document(again), again.sizing.details) == (
        stored_document(problem),
        problem.sizing.details,
    )


def test_a_staggered_mast_sways_like_a_cantilever():
    """Its joints are all held, and the holds must not soften it: Euler's load is π²EI/(2H)²."""
    module = {"type": "zigzag", "height": 24, "panels": 24, "staggered": True, "plan": "cross"}
    document = {
        "units": {"length": "m", "force": "N", "mass": "kg"},
        "material": {"grade": "S355"},
        "rules": "en1993",
        "self_weight": False,
        "catalog": {"angles": ["L60x5"]},
        "hypotheses": {"down": {f"L1.{corner}": [0, 0, -1000] for corner in range(4)}},
        "tower": {"base": {"width": 1}, "modules": [module]},
    }
    check = towerray.check(document)
    euler = (
        9.8696 * 210e9 * check.basic_tower.problem.sizing.catalog.area[0] / 48**2
    )  # I = 4·A·(1/2)²
    assert check.stability.buckling_factor == pytest.approx(euler / 4000, rel=0.03)


@pytest.mark.parametrize("name", TOWERS[1:])
def test_a_head_that_is_too_tight_for_its_voltage_fails(name):
    assert assessed(load_problem(CASES / f"{name}.yaml")).by_check["clearance"].max() > 1.5


@pytest.mark.slow
@pytest.mark.parametrize("name", TOWERS)
def test_a_tower_optimizes_as_written_but_for_its_air_gaps(name, tmp_path):
    document = case_document(f"usage/{name}")
    document["line"] |= {"clearance": [{"distance": 0.1}], "override": ["clearance"]}
    towerray.optimize(document, out=tmp_path, workers=0, chains=1, steps=400)
    check = towerray.check(document, tmp_path / "best.json")
    assert check.feasible and check.stability.buckling_factor >= 3


def test_three_legs_are_refused_with_what_is_supported():
    with pytest.raises(
        InputError, match="legs: a tower of 3 legs is not supported, and nor are tub"
    ):
        load_problem(CASES / "09-three-legs.yaml")
