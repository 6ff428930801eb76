"""The items of the cost against hand sums, and bad prices."""

import numpy as np
import pytest
from practical_towers import tower_file, tower_problem

import towerray
from towerray.errors import InputError
from towerray.problem import compile_problem, stored_document
from towerray.search.methods import require_support
from towerray.verdict.costs.pieces import group_pieces, piece_count

PRICES = {"steel": 2, "piece": 7, "profile": 30, "uplift": 5, "compression": 3, "ground": 11}


def pyramid(**keys):
    """Four legs of 3.5 m on a rectangle of 2 by 3 m, with 3 m of height."""
    feet = {"a": [1, 1.5, 0], "b": [-1, 1.5, 0], "c": [-1, -1.5, 0], "d": [1, -1.5, 0]}
    return {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "S275"},
        "rules": "en1993",
        "self_weight": False,
        "stability": False,
        "catalog": {"file": "angles-european", "only": ["L200x20"]},
        "hypotheses": {"up": {"top": [0, 0, 40]}, "down": {"top": [0, 0, -100]}},
        "safety_factors": {"up": 1.5, "down": 1.2},
        "truss": {
            "nodes": feet | {"top": [0, 0, 3]},
            "supports": dict.fromkeys(feet, "xyz"),
            "groups": {"legs": {"role": "leg", "members": [[foot, "top"] for foot in feet]}},
        },
    } | keys


def test_every_item_is_its_quantity_times_its_price():
    extras = {"grade_extras": {"S275": 0.25, "S355": 9}, "section_extras": {"L200x20": 0.5}}
    check = towerray.check(pyramid(costs=PRICES | extras | {"transport_length": "3 m"}))
    assert check.weight == pytest.approx(14 * 59.9, rel=2e-3)  # the table's kg/m
    expected = {
        "steel": 2.75 * check.weight,
        "pieces": 8 * 7,
        "bolts": 8 * 2 * 4 * 1.5,  # the least splice, at the illustrative price
        "profiles": 30,
        "uplift": 1.5 * 40 * 5,
        "compression": 1.2 * 100 * 3,
        "ground": 6 * 11,
    }
    assert {k: item["cost"] for k, item in check.costs["items"].items()} == pytest.approx(expected)
    assert check.cost == pytest.approx(sum(expected.values()))
    assert check.costs["illustrative"] == ["bolt"] and check.objective == check.weight


def test_illustrative_prices_do_not_depend_on_the_units():
    other = pyramid(objective="cost", units={"length": "cm", "force": "daN", "mass": "lb"})
    other["truss"]["nodes"] = {k: [100 * x for x in p] for k, p in other["truss"]["nodes"].items()}
    other["hypotheses"] = {"up": {"top": [0, 0, 4000]}, "down": {"top": [0, 0, -10_000]}}
    usual = towerray.check(pyramid(objective="cost"))
    assert towerray.check(other).cost == pytest.approx(usual.objective)


def test_the_weight_as_delivered_needs_no_prices():
    check = towerray.check(pyramid(rules={"code": "en1993", "bolt_sizes": ["M16"]}))
    assert check.cost is None and check.weight_estimate["members"] == check.weight
    assert check.weight_estimate["bolts"] == pytest.approx(32 * 0.145, rel=0.01)
    assert check.weight_estimate["total"] == pytest.approx(check.weight * 1.05 * 1.035 + 4.63, 1e-4)


def test_a_bar_that_runs_through_nodes_is_one_piece():
    problem = tower_problem()
    pieces = dict(zip(problem.structure.group_names, group_pieces(problem), strict=True))
    members = dict(
        zip(problem.structure.group_names, np.bincount(problem.structure.member_group), strict=True)
    )
    assert members["m2.leg"] > pieces["m2.leg"] == 4
    assert members["m2.diagonal"] > pieces["m2.diagonal"] == 8
    assert piece_count(problem) == sum(pieces.values())


@pytest.mark.parametrize(
    "costs, words",
    [
        ({"steel": 0}, "costs.steel"),
        ({"piece": -1}, "costs.piece"),
        ({"peice": 1}, "piece"),
        ({"grade_extras": {"S356": 1}}, "unknown grade"),
        ({"section_extras": {"L41x4": 1}}, "costs.section_extras"),
        ({"transport_length": 0.012}, "too short"),
    ],
)
def test_a_bad_price_is_refused_by_name(costs, words):
    with pytest.raises(InputError, match=words):
        compile_problem(pyramid(costs=costs))


def test_the_document_keeps_the_prices():
    costs = PRICES | {"grade_extras": {"S275": 0.3}, "section_extras": {"L50x5": 1}}
    file = tower_file(objective="cost", costs=costs, stability=False)
    problem = compile_problem(file)
    assert towerray.check(stored_document(problem)).objective == towerray.check(file).cost


def test_the_published_method_refuses_cost():
    with pytest.raises(InputError, match="objective: cost"):
        require_support(compile_problem(pyramid(objective="cost")), "martinez2014")
