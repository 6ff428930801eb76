"""Staggered bracing is found from the geometry, and no option earns a leg more than it gives."""

import numpy as np
import pytest
from held_bars import euler, group, post, truss
from load_case_files import capacity, case_document, utilisations

import towerray
from towerray.problem import compile_problem

LEVELS = (0, 1000, 2000, 3000, 4000)
# The light angle in S275 over 2000 mm has λ̄ = (2000/15.1)/86.80 = 1.526, and so k = 0.953.
STAGGERED = 0.2661 * 480 * 0.275  # at 1.2·k·λ̄
ECCENTRIC = 0.2446 * 480 * 0.275  # at 1.2·λ̄


def leg(stays, rules="en1993", **keys):
    return towerray.check(post(LEVELS, [0, 0, 0, 10], stays, rules, role="leg", **keys))


def staggered_groups(document):
    problem = compile_problem(document)
    return {
        problem.structure.group_names[own]
        for own, detail in zip(
            problem.structure.member_group, problem.sizing.member_detail, strict=True
        )
        if problem.sizing.details[detail].bracing == "staggered"
    }


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, STAGGERED),
        ({"bracing": "symmetrical"}, STAGGERED),
        ({"buckling_lengths": {"weak": 0.5, "parallel": 0.5}}, STAGGERED),
        ({"eccentric_ends": 2, "bolts": {"number": 2, "size": "M12"}}, ECCENTRIC),
    ],
)
def test_the_geometry_gives_the_factor_whatever_the_group_says(keys, expected):
    found = leg("xyx", **keys)
    assert capacity(found, "buckling out of plane") == pytest.approx(expected, rel=1e-3)
    assert capacity(found, "compression") == pytest.approx(expected, rel=1e-3)


def test_asce_gives_a_leg_no_restraint():
    keys = {"eccentric_ends": 2, "restrained_ends": 2, "bolts": {"number": 2, "size": "5/8"}}
    found = leg("xyx", "asce10", **keys)
    assert capacity(found, "buckling out of plane") == pytest.approx(euler(1.2 * 2000))


def test_a_leg_that_one_face_holds_is_neither_staggered_nor_symmetrical():
    plain, claimed = (utilisations(leg("xxx", **keys)) for keys in ({}, {"bracing": "symmetrical"}))
    assert claimed == pytest.approx(plain)
    assert capacity(leg("xxx", "asce10"), "buckling out of plane") == pytest.approx(euler(4000))


def test_legs_with_the_role_of_bracing_are_staggered_too():
    nodes, supports, loads = {}, {}, {}
    for names, x in (("abcde", 0), ("fghij", 3000)):
        nodes |= {name: [x, 0, z] for name, z in zip(names, LEVELS, strict=True)}
        for name, (dx, dy) in zip(names[1:], ((800, 0), (0, 800), (800, 0)), strict=False):
            nodes[name.upper()] = [x + dx, dy, nodes[name][2]]
            supports[name.upper()] = "xyz"
        supports |= {names[0]: "xyz", names[-1]: "xy"}
        loads[names[-1]] = [0, 0, -10]
    groups = {
        "posts": group("ab bc cd de fg gh hi ij", bolts={"number": 2, "size": "M12"}),
        "stays": group("Bb Cc Dd Gg Hh Ii", "redundant"),
    }
    found = towerray.check(truss(nodes, supports, groups, loads, "en1993"))
    assert capacity(found, "buckling out of plane") == pytest.approx(ECCENTRIC, rel=1e-3)


def test_a_mast_that_is_called_symmetrical_is_checked_as_it_is_laced():
    claimed, silent = (case_document("loads/mast66-symmetrical") for _ in range(2))
    del silent["tower"]["groups"]["*.leg"]["bracing"]
    shaft = {f"shaft.p{panel}.leg" for panel in (1, 5, 9, 13, 17)}
    assert staggered_groups(claimed) == staggered_groups(silent) == shaft
    claimed["tower"]["modules"][0]["staggered"] = False
    assert not staggered_groups(claimed)


@pytest.mark.slow
@pytest.mark.ci
def test_a_truss_need_not_say_that_it_is_staggered():
    silent, stated = (case_document("loads/staggered-truss", stability=False) for _ in range(2))
    laced = {f"body-6.p{n}.leg" for n in (1, 4, 7)} | {"body.p1.leg", "body.p5.leg"}
    laced |= {"cage1.p1.leg", "cage1.p4.leg", "cage2.p1.leg", "cage2.p5.leg"}
    assert staggered_groups(silent) == laced
    for name in laced:
        stated["truss"]["groups"][name]["bracing"] = "staggered"
    found, expected = (towerray.check(each).basic_tower for each in (silent, stated))
    np.testing.assert_allclose(found.member_utilisation, expected.member_utilisation)
