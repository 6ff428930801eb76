"""Wind on the body, against panels worked by hand from IEC 60826."""

from dataclasses import replace

import numpy as np
import pytest
from practical_towers import tower_problem

from towerray.codes.loads.body_wind import terrain_curves
from towerray.errors import InputError
from towerray.mechanics.reference import nodal_loads
from towerray.model.loading import SteelIce
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document


def panel(direction, bottom=18.0, widths=(3, 3), leg=0.1, terrain="B", ice=0.0):
    """4 m high, with a cross in each face and no horizontal, on a stub whose wind is left out."""
    modules = [
        {"type": "x", "height": bottom, "width": widths[0]},
        {"type": "x", "height": 4, "width": widths[1]},
    ]
    problem = tower_problem(
        tower={"base": {"width": widths[0]}, "modules": modules},
        catalog={
            "sections": {"L": {"area": 1e-3, "radius": 0.02, "width": leg, "thickness": 0.01}}
        },
        hypotheses={"wind": {}},
        safety_factors={},
        self_weight=False,
        body_wind={
            "speed": 30,
            "terrain": terrain,
            "hypotheses": {"wind": {"direction": direction}},
        },
    )
    truss = stored_document(problem)["truss"]
    problem = compile_problem(
        {**stored_document(problem), "truss": truss | {"faces": truss["faces"][2:]}}
    )
    covered = replace(problem.loading.wind, uncovered=0 * problem.loading.wind.uncovered)
    problem = problem.with_loading(wind=covered, ice=SteelIce(np.array([ice]), np.zeros(1)))
    start = problem.start_design()
    return nodal_loads(problem, start)[0], problem.structure.coordinates(start.values)


@pytest.mark.parametrize(("direction", "newtons"), [(0, 6974), (45, 8369), (90, 6974), (225, 8369)])
def test_two_square_metres_at_a_solidity_of_a_fifth(direction, newtons):
    loads, _ = panel(direction, widths=(2.5, 2.5), leg=2 / (8 + 2 * np.hypot(2.5, 4)))
    way = [np.cos(np.radians(direction)), np.sin(np.radians(direction)), 0]
    assert loads.sum(axis=0) == pytest.approx(newtons * np.array(way), abs=0.6)


def test_a_tapered_panel_is_loaded_at_its_centroid_and_does_not_twist():
    loads, points = panel(30, widths=(4, 2))
    moment = np.cross(points, loads).sum(axis=0)
    assert moment[1] / loads[:, 0].sum() == pytest.approx(18 + 4 * (4 + 2 * 2) / (3 * (4 + 2)))
    assert moment[2] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "roughness", "gust", "solid", "drag"),
    [
        ({"bottom": 1}, 1, 1.936, 1.8, 3.17747),
        ({"bottom": 80}, 1, 2.606 * (82 / 60) ** 0.21, 1.8, 3.17747),
        ({"terrain": "A"}, 1.08, 1.8501, 1.8, 3.17747),
        ({"terrain": "C"}, 0.85, 2.7904, 1.8, 3.17747),
        ({"terrain": "D"}, 0.67, 3.6164, 1.8, 3.17747),
        ({"leg": 0.04, "ice": 0.03}, 1, 2.15, 1.8, 3.17747),
        ({"leg": 0.5}, 1, 2.15, 9, 1.81011),
    ],
)
def test_terrains_and_the_ends_of_the_curves(changes, roughness, gust, solid, drag):
    expected = 551.25 * roughness**2 * gust * solid * drag
    assert panel(0, **changes)[0][:, 0].sum() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("terrain", "at_60", "roughness_length"),
    [("A", 2.1381, 0.01), ("B", 2.606, 0.05), ("C", 3.3424, 0.3), ("D", 4.5124, 1.0)],
)
def test_the_gust_factor_keeps_up_with_the_eurocode_above_its_curve(
    terrain, at_60, roughness_length
):
    assert terrain_curves(terrain).gust.at(60.001) == pytest.approx(at_60, rel=1e-5)
    logs = np.log(np.array([60, 150]) / roughness_length)
    low, high = logs**2 * (1 + 7 / logs)  # the peak pressure of EN 1991-1-4, to scale
    assert 1 <= terrain_curves(terrain).gust.at(150) / at_60 / (high / low) < 1.03


def test_each_face_of_a_tower_has_its_own_members():
    problem = tower_problem(body_wind={"speed": 30, "hypotheses": {"wind": {"direction": 0}}})
    # k, braced-x, x with its frame, the arm module's body, two arms, the peak; along x and y each.
    counts = [22, 22, 26, 26, 5, 5, 5, 5, 6, 6, 6, 6, 2, 2]
    assert np.diff(problem.loading.wind.member_start).tolist() == counts


def test_a_face_whose_corners_are_out_of_order_is_refused():
    wind = {"speed": 30, "hypotheses": {"wind": {"direction": 0}}}
    document = stored_document(tower_problem(body_wind=wind))
    outline = document["truss"]["faces"][0]["outline"]
    outline[2:] = outline[:1:-1]
    with pytest.raises(InputError, match=r"faces\[0\]: this is not a flat, convex face"):
        compile_problem(document)
