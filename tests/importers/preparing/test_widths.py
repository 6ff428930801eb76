"""How the widths that `prepare` frees carry the other nodes."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from drawn_towers import HEADER, drawing_of, prepared, roles, stacked, start_points

import towerray

BODY = [
    {"type": "k", "height": 6},
    {"type": "braced-x", "height": 5, "width": [2.4, 2], "horizontal": True},
    {"type": "long-arm", "height": 1.5, "arm": 4, "width": [2, 1.6]},
    {"type": "peak", "height": 2},
]


def any_shape(problem):
    lower, upper = problem.structure.variables.lower, problem.structure.variables.upper
    return problem.structure.coordinates(np.random.default_rng(1).uniform(lower, upper))


def straight_triples(points, ends):
    """Each node that lies in line between two of its neighbours, with those two."""
    near = [np.setdiff1d(ends[(ends == n).any(axis=1)], n) for n in range(len(points))]
    return {
        (a, node, b)
        for node, others in enumerate(near)
        for a, b in combinations(others, 2)
        if np.linalg.norm(np.cross(points[a] - points[node], points[b] - points[node])) < 1e-6
    }


def mast(legs, levels, centre_nodes=False):
    """X-braced, with a node at each crossing if asked for. `levels` has (height, radius)."""
    angles = np.pi / legs * (1 + 2 * np.arange(legs))
    rings = np.array([[(r * np.cos(a), r * np.sin(a), z) for a in angles] for z, r in levels])
    nodes = {f"{i}.{k}": rings[i, k] for i in range(len(levels)) for k in range(legs)}
    members = []
    for (i, j), k in ((pair, k) for pair in pairwise(range(len(levels))) for k in range(legs)):
        a, b, c, d = (f"{level}.{leg % legs}" for level in (i, j) for leg in (k, k + 1))
        members += [[a, c], [c, d]]
        if centre_nodes:
            share = levels[i][1] / (levels[i][1] + levels[j][1])
            nodes[f"x{a}"] = nodes[a] + share * (nodes[d] - nodes[a])
            members += [[f"x{a}", corner] for corner in (a, b, c, d)]
        else:
            members += [[a, d], [b, c]]
    truss = {
        "nodes": nodes,
        "supports": {f"0.{k}": "xyz" for k in range(legs)},
        "groups": {"all": {"members": members}},
    }
    return HEADER | {"units": {"length": "m", "force": "kN", "mass": "kg"}, "truss": truss}


def test_straight_members_stay_straight_and_tips_stay_in_place(tmp_path):
    original = stacked(BODY, width=[6, 5], bends=[2, 3])

    _, found = prepared(drawing_of(original, turn=20, shift=(3, 4, 5)), tmp_path)

    start, moved = start_points(found), any_shape(found)
    straight = straight_triples(start, found.structure.ends)
    assert len(straight) > 50 and straight <= straight_triples(moved, found.structure.ends)
    still = np.array(found.structure.node_names)[np.linalg.norm(moved - start, axis=1) < 1e-6]
    assert sorted(still) == ["m3.left", "m3.right", "peak"]


def test_the_widths_give_the_shapes_of_the_tower_form(tmp_path):
    original = stacked(BODY, width=[6, 5], bends=[2, 3])

    _, found = prepared(drawing_of(original), tmp_path)

    assert found.structure.variables.names == original.structure.variables.names
    assert found.structure.variables.upper == pytest.approx(original.structure.variables.upper)
    assert any_shape(found) == pytest.approx(any_shape(original), abs=1e-8)


@pytest.mark.parametrize("legs", [3, 4])
def test_a_node_at_a_crossing_stays_on_both_diagonals(tmp_path, legs):
    document = mast(legs, [(0, 3), (4, 2), (7, 1.25), (9, 1.25)], centre_nodes=True)

    result, found = prepared(document, tmp_path)

    side = 2 * np.sin(np.pi / legs)
    assert found.structure.variables.start == pytest.approx(side * np.array([3, 1.25, 1.25]))
    straight = straight_triples(start_points(found), found.structure.ends)
    assert len(straight) == 7 * legs and straight <= straight_triples(
        any_shape(found), found.structure.ends
    )
    assert len(found.structure.group_names) == 9 and len(
        towerray.check(result.path).basic_tower.problem.structure.held.nodes
    )


def test_legs_a_little_off_line_are_straightened(tmp_path):
    original = stacked(
        [{"type": "x", "height": 2}] * 3 + [{"type": "super-x", "height": 2, "width": 2}], bends=[]
    )
    points = start_points(original)
    points[original.structure.node_names.index("L2.0"), 0] += 0.012

    result, found = prepared(drawing_of(original, points=points), tmp_path)
    kept, as_drawn = prepared(drawing_of(original, points=points), tmp_path, keep_geometry=True)

    assert start_points(found) == pytest.approx(start_points(original), abs=1e-6)
    assert any("straightened" in n and "0.012 m at 'L2.0'" in n for n in result.notes)
    assert (
        start_points(as_drawn) == pytest.approx(points) and not as_drawn.structure.variables.names
    )
    assert any("Left off line" in note for note in kept.notes)


def test_a_slight_bend_is_questioned_and_a_wider_tolerance_removes_it(tmp_path):
    document = mast(4, [(0, 2), (3, 1.54), (6, 1)])

    result, bent = prepared(document, tmp_path, bends="drawn")
    _, straight = prepared(document, tmp_path, bends="drawn", tolerance="5 cm")

    assert (bent.structure.variables.names, straight.structure.variables.names) == (
        ("w0", "w1", "w2"),
        ("w0", "w2"),
    )
    assert any("taken to bend at the heights 3.0" in warning for warning in result.warnings)


def test_straight_legs_may_be_let_bend_at_horizontals(tmp_path):
    document = mast(4, [(0, 3), (4, 2), (8, 1), (10, 1)])

    usual, more = (prepared(document, tmp_path, bends=b)[1] for b in ("auto", "horizontals"))

    assert (len(usual.structure.variables.names), len(more.structure.variables.names)) == (3, 4)


def test_legs_do_not_bend_where_a_diagonal_runs_on(tmp_path):
    document = mast(4, [(0, 3), (4, 2), (8, 1)])
    members = document["truss"]["groups"]["all"]["members"]
    members += [[f"0.{k}", f"2.{(k + 1) % 4}"] for k in range(4)]

    _, found = prepared(document, tmp_path, bends="horizontals")

    assert found.structure.variables.names == ("w0", "w2")


def test_unequal_legs_stay_on_their_lines(tmp_path):
    original = stacked([{"type": "super-x", "height": 5}, *BODY[1:]], width=[6, 5], bends=[2, 3])
    points, rows = start_points(original), original.structure.node_names.index
    for foot, share in ((0, 0.2), (1, 0.35)):
        points[rows(f"L0.{foot}")] += share * (
            points[rows(f"L1.{foot}")] - points[rows(f"L0.{foot}")]
        )
    wind = {"body_wind": {"speed": 30, "hypotheses": {"none": {"direction": 30}}}}

    result, found = prepared(drawing_of(original, points=points) | wind, tmp_path)

    assert found.structure.variables.start == pytest.approx(original.structure.variables.start)
    assert roles(found) == roles(original)
    assert start_points(found) == pytest.approx(points)
    moved = any_shape(found)
    assert moved[:, 2] == pytest.approx(points[:, 2])
    assert straight_triples(points, found.structure.ends) <= straight_triples(
        moved, found.structure.ends
    )
    assert result.counts["faces"] == 12


def test_a_width_that_would_move_a_load_stays(tmp_path):
    document = mast(4, [(0, 3), (4, 2), (8, 1), (10, 1)]) | {
        "hypotheses": {"h": {"3.0": [1, 0, 0]}}
    }

    result, held = prepared(document, tmp_path)
    _, carried = prepared(document, tmp_path, carry_loads=True)

    assert (held.structure.variables.names, carried.structure.variables.names) == (
        ("w0", "w2"),
        ("w0", "w2", "w3"),
    )
    assert any("'w3' stay fixed" in warning for warning in result.warnings)


def test_a_width_that_would_bend_a_planar_joint_stays(tmp_path):
    document = mast(4, [(0, 3), (4, 2), (8, 1), (10, 1)])
    truss, corner = document["truss"], np.sqrt(0.5)
    # A joint in the flat side of a bracket, on no straight bar
    truss["nodes"] |= {"tip": [3, 0, 8], "j": [(3 + 2 * corner) / 3, 2 * corner / 3, 26 / 3]}
    truss["groups"]["all"]["members"] += [
        *(["tip", root] for root in ("2.0", "2.3", "3.0", "3.3")),
        *(["j", other] for other in ("2.0", "3.0", "tip")),
    ]

    result, found = prepared(document, tmp_path)

    assert found.structure.variables.names == ("w0",) and found.structure.held is not None
    assert any("bend a planar joint" in warning for warning in result.warnings)


def test_a_plane_tower(tmp_path):
    original = towerray.check("tower47-shape").basic_tower.problem

    result, found = prepared(drawing_of(original, "in", shift=(9, 0, 0)), tmp_path)

    assert found.structure.variables.start == pytest.approx([120, 120, 60, 60])
    assert start_points(found) == pytest.approx(start_points(original) + [9, 0, 0])
    assert result.counts["legs"] >= 14
