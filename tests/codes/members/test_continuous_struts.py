"""Bars that run through held joints, against Euler's load: under ASCE 10 they are all slender."""

import numpy as np
import pytest
from held_bars import cross, cross_with_a_redundant, euler, group, post, stepped_post, truss
from load_case_files import capacity, case_document, utilisations
from scipy.spatial.transform import Rotation

import towerray

TWO_BOLTS = {"number": 2, "size": "5/8"}


def out_of_plane(document, design=None):
    return utilisations(towerray.check(document, design))["buckling out of plane"]


@pytest.mark.parametrize(
    ("heights", "stays", "length"),
    [
        ((0, 1000, 2000, 3000), "xx", 3000),
        ((0, 500, 1200, 2600, 3000), "x-x", 3000),
        ((0, 1000, 2000, 3000, 4000), "xyx", 2000),  # staggered
        ((0, 1200, 2400, 3600, 4800), "xxy", 3600),
    ],
)
def test_a_run_ends_where_it_is_held_the_other_way(heights, stays, length):
    document = post(heights, [0] * len(stays) + [10], stays)
    assert out_of_plane(document) == pytest.approx(10 / euler(length))


@pytest.mark.parametrize(
    ("p1", "p2", "factor"), [(5.6, 3.3, 0.90), (44.6, -2.2, 0.74), (9, -20, 0.5)]
)
def test_unequal_forces_in_two_halves(p1, p2, factor):
    """The first two are Example 4 of ASCE 10-15."""
    for pushes in ([p1 - p2, p2], [p2 - p1, p1]):
        found = out_of_plane(post((0, 2000, 4000), pushes))
        assert (found * euler(4000) / p1) ** 0.5 == pytest.approx(factor, abs=5e-3)


def test_unequal_pieces_get_no_credit_for_unequal_forces():
    assert out_of_plane(post((0, 3000, 4000), [10, 0])) == pytest.approx(10 / euler(4000))


@pytest.mark.parametrize(
    ("stays", "check", "radius"), [("x", "buckling out of plane", 15.1), ("-", "compression", 9.7)]
)
def test_an_unloaded_light_piece_must_keep_a_heavy_one_straight(stays, check, radius):
    found = utilisations(towerray.check(stepped_post(stays)))
    assert found[check] == pytest.approx(100 / euler(3000, radius))


def test_the_rules_of_the_paper_check_runs_too():
    # λ̄ = (2622/15.1)/86.815 = 2, where curve b has χ = 0.2095.
    found = out_of_plane(post((0, 1311, 2622), [0, 10], rules="martinez2014"))
    assert found == pytest.approx(10 / (0.2095 * 480 * 0.275), rel=1e-3)
    assert not towerray.check(stepped_post(rules="martinez2014")).feasible


@pytest.mark.parametrize(
    ("ends", "piece", "run"),
    [
        (1, 2000 / 9.7, 28.6 + 0.762 * 4000 / 15.1),
        (2, 28.6 + 0.762 * 2000 / 9.7, 46.2 + 0.615 * 4000 / 15.1),
    ],
)
def test_only_a_real_end_is_restrained(ends, piece, run):
    found = towerray.check(post((0, 2000, 4000), [0, 10], restrained_ends=ends, bolts=TWO_BOLTS))
    assert capacity(found, "compression") == pytest.approx(euler(piece, 1))
    assert capacity(found, "buckling out of plane") == pytest.approx(euler(run, 1))


@pytest.mark.parametrize("start", [300, 1500, 2700])
def test_a_splice_that_slides_does_not_shorten_its_bar(start):
    document = post((0, "s", 3000), [0, 5], "-")
    document["truss"]["variables"] = {"s": {"start": start, "min": 300, "max": 2700}}
    found = towerray.check(document, {"variables": {"s": 900}, "sections": {"post": "light"}})
    assert capacity(found, "compression") == pytest.approx(euler(3000, 9.7))


@pytest.mark.parametrize(("least", "start"), [(0, 0), (0, 9000), (-7000, 9000)])
def test_a_strut_that_is_straight_in_few_designs_is_a_run(least, start):
    document = post((0, 1500, 3000), [0, 10])
    document["truss"]["nodes"] |= {"b": ["-e", 0, 1500], "B": ["800 - e", 0, 1500]}
    document["truss"]["variables"] = {"e": {"start": start, "min": least, "max": 90_000}}
    design = {"variables": {"e": 0}, "sections": {"post": "light", "stay": "light"}}
    assert out_of_plane(document, design) == pytest.approx(10 / euler(3000))


def test_a_short_stay_does_not_stiffen_a_kinked_strut():
    # Struts of 1500 mm meet at 106° and carry 50 kN each. A stay of 600 mm pulls 60 kN, so the
    # string stiffness is 60/600 - 2·50/1500 > 0; on the other side it pushes, and the joint folds.
    def reached(side):
        nodes = {"a": [0, 0, 0], "b": [900, 0, 1200], "c": [0, 0, 2400]}
        groups = {"strut": group("ab bc"), "stay": group("bs", "redundant")}
        supports = {"a": "xyz", "c": "xy", "s": "xyz"}
        nodes["s"] = [900 + 600 * side, 0, 1200]
        document = truss(nodes, supports, groups, {"c": [0, 0, -40]})
        return towerray.check(document | {"stability": True}).stability.reached

    # The gusset tilts about z, so the struts' 2k and the stay's k act in series, on levers of 900
    # and 600 mm. Each k is π²·EI/(4L³).
    struts, stay = 2 * euler(3000, 9.7) / 1500, euler(1200, 9.7) / 600
    stiffness = struts * stay * 1500**2 / (struts * 900**2 + stay * 600**2)
    assert reached(-1) == 1
    assert reached(1) == pytest.approx(stiffness / (100 / 1500 + 60 / 600), rel=0.01)


def test_the_horizontal_of_a_k_buckles_over_half_its_length():
    nodes = {"a": [-2000, 0, 0], "b": [2000, 0, 0], "l": [-2000, 0, 2000], "r": [2000, 0, 2000]}
    groups = {"level": group("lm mr"), "k": group("am bm"), "leg": group("al br", "leg")}
    supports = {"a": "xyz", "b": "xyz", "l": "y", "r": "y"}
    loads = {"l": [10, 0, 0], "r": [10, 0, 0]}
    document = truss(nodes | {"m": [0, 0, 2000]}, supports, groups, loads)
    assert out_of_plane(document) == pytest.approx(10 / euler(2000))


@pytest.mark.parametrize("rules", ["asce10", "en1993"])
@pytest.mark.parametrize("sign", [1, -0.1, -1])
@pytest.mark.parametrize(("dimensions", "two_groups"), [(3, False), (3, True), (2, False)])
def test_an_x_is_the_same_with_a_node_and_without(rules, sign, dimensions, two_groups):
    plain, noded = (
        utilisations(towerray.check(cross(rules, node, sign, dimensions, two_groups)))
        for node in (False, True)
    )
    for check in ("buckling to crossing", "buckling over whole length", "member slenderness"):
        assert noded[check] == pytest.approx(plain[check], abs=1e-9)
    if rules == "asce10":
        assert noded["buckling to crossing"] == pytest.approx(10 / euler(3125, 9.7))
        assert noded["buckling over whole length"] == pytest.approx(
            (sign > -0.2) * 10 / (0.9 * euler(5000))
        )


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_redundant_on_an_x_does_not_hold_it_out_of_the_face(dimensions):
    held, loose = (
        towerray.check(cross_with_a_redundant(sign, dimensions)).basic_tower for sign in (-1, 1)
    )
    for found, check, carried in (
        (held, "buckling out of plane", euler(3125)),
        (loose, "buckling over whole length", 0.9 * euler(5000)),
    ):
        figures = found.member_checks[check]
        assert figures.capacity[0] / 1e3 == pytest.approx(carried)
        assert figures.utilisation[0] > 0


@pytest.mark.parametrize("rules", ["asce10", "en1993"])
@pytest.mark.parametrize("node", [False, True])
@pytest.mark.parametrize(("reach", "is_held"), [(2400, True), (3500, False)])
def test_a_much_longer_partner_does_not_hold_a_crossing(rules, node, reach, is_held):
    nodes = {"a": [-2000, 0, 0], "c": [2000, 0, 0], "b": [0, 0, -reach], "d": [0, 0, reach]}
    supports = {"a": "xyz", "b": "xyz", "c": "yz", "d": "xy"}
    loads = {"c": [-10, 0, 0], "d": [0, 0, 11]}
    if node:
        groups = {"x": group("am mc bm md")}
        document = truss(nodes | {"m": [0, 0, 0]}, supports, groups, loads, rules)
    else:
        pair = group("ac bd")
        document = truss(nodes, supports, {"x": pair}, loads, rules, crossings=[pair["members"]])
    whole = towerray.check(document).basic_tower.member_checks["buckling over whole length"]
    assert whole.demand[0] == pytest.approx(0 if is_held else -10e3)


@pytest.mark.parametrize(("stay", "span"), [([1800, 800, 0], 3600), ([1800, 0, -800], 1800)])
def test_bracing_in_plan_holds_up_no_climber(stay, span):
    nodes = {"a": [0, 0, 0], "b": [1800, 0, 0], "c": [3600, 0, 0], "s": stay}
    groups = {"level": group("ab bc"), "stay": group("bs", "redundant")}
    document = truss(nodes, {"a": "xyz", "c": "yz", "s": "xyz"}, groups, {}, "en1993")
    modulus = 480 * 15.1**2 / (50 - 2725 / 190)
    found = utilisations(towerray.check(document))["climber"]
    assert found == pytest.approx(1500 * span / 4 / (modulus * 275))


def test_a_pair_that_crosses_in_the_design_need_not_at_the_start():
    document = cross("asce10", node=False, sign=-1)
    document["truss"]["nodes"]["d"][1] = "e"
    document["truss"]["variables"] = {"e": {"start": 900, "min": 0, "max": 1000}}
    for gap, length in ((0, 3125), (900, 5000)):
        found = towerray.check(document, {"variables": {"e": gap}, "sections": {"x": "light"}})
        assert capacity(found, "buckling to crossing") == pytest.approx(euler(length, 9.7))


@pytest.mark.parametrize("rules", ["asce10", "en1993", "martinez2014"])
@pytest.mark.parametrize("seed", [0, 1])
def test_turning_and_renumbering_change_nothing(rules, seed):
    nodes = {"a": [0, 0, 0], "b": [0, 0, 1400], "c": [0, 0, 2800], "d": [0, 0, 4200]}
    nodes |= {"B": [900, 0, 1000], "C": [900, 0, 2500]}
    groups = {"post": group("ab bc cd", "leg"), "stay": group("bB cC", "redundant")}
    rules = {"code": rules} | ({} if rules == "martinez2014" else {"climber": False})

    def figures(turn, order):
        turned = {name: (turn @ nodes[name]).tolist() for name in list(nodes)[::order]}
        members = {
            name: entry | {"members": [pair[::order] for pair in entry["members"][::order]]}
            for name, entry in list(groups.items())[::order]
        }
        loads = {"c": (turn @ [0, 0, -20]).tolist()}
        document = truss(turned, dict.fromkeys("adBC", "xyz"), members, loads, rules)
        return utilisations(towerray.check(document | {"stability": True}))

    expected, found = figures(np.eye(3), 1), figures(Rotation.random(rng=seed).as_matrix(), -1)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-7)


def test_other_units_change_nothing():
    document = case_document("field/out-of-plane")
    expected = utilisations(towerray.check(document))
    document["units"] = {"length": "ft", "force": "kip", "mass": "lb"}
    document["hypotheses"]["push"]["b"][2] = "-60 kN"
    nodes = document["truss"]["nodes"]
    document["truss"]["nodes"] = {n: [x / 0.3048 for x in point] for n, point in nodes.items()}
    assert utilisations(towerray.check(document)) == pytest.approx(expected, rel=1e-6)
