"""An exported design takes extensions."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import towerray
from towerray.problem import compile_problem
from towerray.problem.variants import tower_of

pytestmark = [pytest.mark.slow, pytest.mark.ci]

DATA = Path(__file__).parents[2] / "data"
EXTENSIONS = ("body_extensions", "leg_extensions")


def basic_points(document):
    problem = compile_problem(document)
    if problem.family:
        problem = tower_of(problem, problem.family.variants[0]).problem
    return dict(
        zip(
            problem.structure.node_names,
            problem.structure.coordinates(problem.structure.variables.start),
            strict=True,
        )
    )


def assert_has_the_winners_shape(family, nodes):
    tower = {key: part for key, part in family["tower"].items() if key not in EXTENSIONS}
    winner, basic = basic_points(family | {"tower": tower}), basic_points(family)
    for node in nodes:
        np.testing.assert_allclose(basic[node], winner[node], atol=1e-6)


def test_the_basic_tower_has_the_winners_shape():
    family = yaml.safe_load((DATA / "cases" / "typing" / "family-from-winner.yaml").read_text())
    assert_has_the_winners_shape(family, ["L0.0", "L_body_1.0", "L_body.0", "low-arm.left", "peak"])


@pytest.mark.parametrize("legs", [[0], [-1, 0, 1], [-3, 0]])
def test_a_winner_that_stands_on_many_low_panels_gets_a_foot(legs, tmp_path):
    folder = DATA / "format-1" / "lines" / "strain-ice" / "finished"
    exported = towerray.export(folder, format="tower", out=tmp_path / "winner.yaml")
    family = yaml.safe_load(exported.read_text())
    family["tower"] |= {"body_extensions": [0, 3], "leg_extensions": legs}

    assert_has_the_winners_shape(family, ["L0.0", "L_body.0", "low-arm.left", "peak"])


def test_a_familys_own_export_keeps_its_lowest_module():
    """As a single tower, that module would take up what the other heights leave."""
    heights = {"min_height": 1, "max_height": 9}
    tower = {
        "base": {"width": 3},
        "leg_extensions": [-3, 0],
        "height_bounds": {},
        "bends": [],
        "start": {"h_middle": 4.9},
        "modules": [
            {"type": "k", "name": "foot", "height": 4, "parts": 2, **heights},
            {"type": "x", "name": "middle", "height": 3, "min_height": 2, "max_height": 5},
            {"type": "x", "name": "upper", "height": 4, "min_height": 1, "max_height": 7},
            {"type": "peak", "height": 2},
        ],
    }
    document = {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": "S275",
        "rules": "en1993",
        "stability": False,
        "catalog": "angles-european",
        "hypotheses": {"wind": {"peak": [5, 0, -5]}},
        "tower": tower,
    }

    check = towerray.check(document)

    assert check.design["variables"]["h_middle"] == 4.9
    assert not any("replaced" in note for note in check.notes)
