"""Bars that are slightly off line carry their kinks by bending, and are checked for it."""

from pathlib import Path

import numpy as np
import pytest
from kinked_masts import mast

import towerray
from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine, as_response
from towerray.mechanics.joints import KinkedJoints, find_held_joints
from towerray.model import Design
from towerray.problem import compile_problem
from towerray.verdict.members.bending import BENDING, EQUAL_ANGLE_REACH, OTHER_REACH

FIELD = Path(__file__).parents[1] / "data" / "cases" / "field"


def test_staggered_lacing_agrees_with_continuous_legs():
    """The figures are OpenSees', with fixed feet and one I for both planes of a leg.

    Pinned feet shed the legs' shear, which the tolerances allow for: 0.5 % of the greatest force,
    and 4 % of the movement, since a hold does not yield as a bent leg does.
    """
    check = towerray.check(FIELD / "staggered-lacing.yaml")
    response = check.basic_tower.response
    for forces in response.forces[0], response.stability[0].continuous.forces:
        assert forces[:4] == pytest.approx([-8850, 6740, 6770, -8810], abs=44)
        assert abs(forces[28:]).max() == pytest.approx(430, abs=44)
    assert np.linalg.norm(response.displacements[0, -1]) == pytest.approx(1.41e-3, rel=0.04)
    assert response.reactions[0].sum(axis=0) == pytest.approx([-6000, 0, 4000], abs=1e-6)
    assert any("'leg'" in warning and "by bending" in warning for warning in check.warnings)
    assert check.basic_tower.by_check[BENDING][:28].min() > 0


def strut(offset, load, **entries):
    """Two metres long, with a kink in the middle. A = 10 cm² and r = 2 cm."""
    return {
        "units": {"length": "m", "force": "N", "mass": "kg"},
        "material": {"E": 2e11, "density": 7850},
        "rules": {"code": "allowable-stress", "tension": 2e8, "compression": 2e8},
        "catalog": {"areas": [1e-3], "radii": [0.02]},
        "hypotheses": {"light": {"c": [0, load / 9]}, "heavy": {"c": [0, load]}},
        "truss": {
            "nodes": {"a": [0, 0], "b": [offset, 1], "c": [0, 2]},
            "supports": {"a": "xy", "c": "x"},
            "groups": {"leg": {"role": "leg", "members": [["a", "b"], ["b", "c"]]}},
        },
        **entries,
    }


@pytest.mark.parametrize(("load", "curve"), [(-6e4, np.tan), (6e4, np.tanh)])
def test_a_kinked_strut_has_the_moment_of_the_closed_form(load, curve):
    """M = P·e·tan(u)/u, with u = (L/2)·√(P/EI); tanh in tension."""
    u = np.sqrt(abs(load) / (2e11 * 4e-7))
    moment = abs(load) * 0.02 * curve(u) / u
    check = towerray.check(strut(0.02, load, stability=False))
    worst = check.governing[0]
    assert (worst.check, worst.hypothesis) == (BENDING, "heavy")
    assert worst.utilisation == pytest.approx(0.3 + moment / (2e5 * 0.02 / OTHER_REACH), rel=0.005)
    assert not check.feasible
    assert towerray.check(strut(0, load)).feasible


def test_the_moment_grows_between_the_nodes_of_a_compressed_leg():
    """Equal moments M at the ends of a piece give M/cos u in its middle, u = (L/2)·√(P/EI)."""
    document = strut(0.02, -5e4)
    document["truss"]["nodes"] = {"a": [0, 0], "b": [0.02, 0.5], "d": [0.02, 2.5], "c": [0, 3]}
    document["truss"]["groups"]["leg"]["members"] = [["a", "b"], ["b", "d"], ["d", "c"]]
    moments = towerray.check(document).basic_tower.response.stability[1].continuous.moments
    assert moments[1] == pytest.approx(moments[0] / np.cos(np.sqrt(5e4 / 8e4)), rel=0.005)


@pytest.mark.parametrize(
    ("long", "short", "reach"), [(1, 1, EQUAL_ANGLE_REACH), (1, 0.5, OTHER_REACH)]
)
@pytest.mark.parametrize("thickness", [0.05, 0.1, 0.16])
def test_the_modulus_is_safe_however_an_angle_is_turned(long, short, reach, thickness):
    x, y = np.mgrid[0.001:short:0.002, 0.001:long:0.002]
    points = np.column_stack([x.ravel(), y.ravel()])[np.minimum(x, y).ravel() < thickness]
    points -= points.mean(axis=0)
    squares = np.cov(points.T)
    stress = np.linalg.norm(points @ np.linalg.inv(squares), axis=1).max()  # for M/A = 1
    assert stress <= reach / np.sqrt(np.linalg.eigvalsh(squares)[0])


FLAWS = [
    ("staggered", 4, {"grid": 0.01, "turn": 0.4, "unit": "mm"}),
    ("staggered", 3, {"grid": 0.01, "turn": 1.1, "unit": "ft"}),
    ("x", 4, {"grid": 0.01}),
    ("redundants", 3, {"grid": 0.01, "turn": 2.0}),
]


@pytest.mark.parametrize(("pattern", "legs", "flaws"), FLAWS)
def test_a_rounded_mast_has_nearly_the_forces_of_the_exact_one(pattern, legs, flaws):
    exact, rounded = (
        towerray.check(mast(pattern, legs, **flaws | grid)[0]) for grid in ({"grid": 1e-12}, {})
    )
    assert isinstance(rounded.basic_tower.problem.structure.held, KinkedJoints)
    assert BENDING not in exact.basic_tower.by_check
    expected, forces = (check.basic_tower.response.forces for check in (exact, rounded))
    assert forces == pytest.approx(expected, abs=0.06 * abs(expected).max())

    problem, design = (
        rounded.basic_tower.problem.with_limits(least_buckling_factor=None),
        rounded.basic_tower.design,
    )
    fast = Engine(problem).analyse(design.values, problem.sizing.catalog.area[design.sections])
    assert as_response(problem, fast).forces == pytest.approx(forces, abs=1e-8 * abs(forces).max())


@pytest.mark.parametrize(("pattern", "legs", "turn"), [("x", 3, 0.3), ("x", 4, 0.0)])
def test_rounded_crossings_between_horizontals_do_not_collapse(pattern, legs, turn):
    """The expected forces are those of the exact mast, whose crossings are flat."""
    exact, rounded = (
        towerray.check(mast(pattern, legs, horizontals=True, turn=turn, grid=grid)[0])
        for grid in (1e-12, 0.01)
    )
    assert not reference.is_mechanism(
        rounded.basic_tower.problem.with_structure(
            held=find_held_joints(rounded.basic_tower.problem.with_structure(held=None))
        ),
        rounded.basic_tower.design,
    )
    expected, forces = (check.basic_tower.response.forces for check in (exact, rounded))
    assert forces == pytest.approx(expected, abs=0.06 * abs(expected).max())
    assert rounded.stability.reached == 1 and BENDING in rounded.basic_tower.by_check


def test_a_rounded_splice_in_a_redundant_bar_takes_its_share():
    """Two bars of equal EA/L in line share a load equally. With a pin, one would carry none."""
    document = strut(0.01, 0, hypotheses={"down": {"c": [0, -2e3]}})
    truss = document["truss"]
    truss["nodes"]["d"], truss["supports"]["d"] = [0, 4], "xy"
    truss["groups"]["leg"]["members"].append(["c", "d"])
    forces = towerray.check(document).basic_tower.response.forces[0]
    assert forces == pytest.approx([-1e3, -1e3, 1e3], rel=1e-3)

    document["hypotheses"]["across"] = {"b": [10, 0]}  # which makes it a shallow arch
    assert compile_problem(document).structure.held is None


def test_a_truss_that_stands_when_pinned_is_left_alone():
    document = strut(0.02, -1e3)
    document["truss"]["supports"]["c"] = "xy"
    assert compile_problem(document).structure.held is None


@pytest.mark.slow
@pytest.mark.ci
def test_a_variable_may_move_a_bend_until_it_is_too_sharp():
    document = strut("e", -1e3)
    document["truss"]["variables"] = {"e": {"start": 0, "min": -0.5, "max": 0.5}}
    problem = compile_problem(document)
    engine, areas = Engine(problem), problem.sizing.catalog.area
    assert towerray.check(document).feasible
    assert engine.analyse(np.array([0.1]), areas) is not None
    assert engine.analyse(np.array([0.2]), areas) is None
    with pytest.raises(towerray.MechanismError, match="node 'b'.*turns too sharply"):
        reference.solve(problem, Design(np.array([0.2]), np.array([0])))


@pytest.mark.slow
@pytest.mark.ci
def test_the_search_sizes_the_legs_for_their_bending(tmp_path):
    def searched(bow):
        document = mast(bow=bow)[0] | {"target_utilisation": 1}
        return towerray.optimize(document, out=tmp_path / str(bow), workers=0, chains=1, steps=30)

    straight, bowed = searched(0), searched(0.15)
    assert bowed.final.feasible
    assert bowed.final.basic_tower.by_check[BENDING].max() > 0.85
    assert not towerray.check(mast(bow=0.15)[0], straight.final.design).feasible


def refusal(source):
    with pytest.raises(towerray.MechanismError) as caught:
        towerray.check(source)
    return str(caught.value)


def test_an_overhang_is_named_with_the_member_to_add():
    message = refusal(FIELD / "needs-bending.yaml")
    assert "member from 'c' to 'e', of group 'leg', would have to bend" in message
    assert "Add a member from 'e' to 'd'" in message


def test_a_sharp_bend_or_a_side_load_needs_a_member():
    assert "turns by 22.6°, but the truss is pinned at 'b'" in refusal(strut(0.2, -1e3))
    document = mast(grid=0.01, turn=0.4)[0]
    document["hypotheses"]["wire"]["n3_0"] = [1, 1, 0]
    assert "Add a member from 'n3_0' to 'n3_1'" in refusal(document)
    document["truss"]["groups"]["lacing"]["members"].append(["n3_0", "n3_1"])
    assert towerray.check(document).feasible


def test_bending_that_cannot_be_checked_is_not_relied_on():
    assert "With `radii`" in refusal(strut(0.02, -1e3, catalog={"areas": [1e-3]}))
