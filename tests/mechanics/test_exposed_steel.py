"""Ice on the steel, and wind on steel outside every face: by hand, and in both solvers."""

import numpy as np
import pytest
from practical_towers import EVERYTHING, random_design, tower_problem
from trusses import assert_close, central_difference, differentiate, parameters_of

from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine, as_response, unbundled
from towerray.model.loading import SteelIce
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document

ANGLE = {"sections": {"L": {"area": 1e-3, "radius": 0.02, "width": 0.1, "thickness": 0.005}}}


def tripod(catalog=ANGLE, **keys):
    """A post 4 m high, with a stay of 5 m along x and another along y."""
    nodes = {"top": [0, 0, 4], "foot": [0, 0, 0], "x": [3, 0, 0], "y": [0, 3, 0]}
    feet = ["foot", "x", "y"]
    return compile_problem(
        {
            "units": {"length": "m", "force": "N", "mass": "kg"},
            "material": {"grade": "S275"},
            "rules": {"code": "allowable-stress", "tension": 1e8, "compression": 1e8},
            "catalog": catalog,
            "self_weight": False,
            "hypotheses": {"case": {}},
            "truss": {
                "nodes": nodes,
                "supports": dict.fromkeys(feet, "xyz"),
                "groups": {"all": {"members": [["top", foot] for foot in feet]}},
            },
        }
        | keys
    )


def iced(problem, thicknesses, weights):
    count = len(problem.loading.loads)
    return problem.with_loading(
        ice=SteelIce(np.resize(thicknesses, count), np.resize(weights, count))
    )


def total(problem):
    return reference.nodal_loads(problem, problem.start_design())[0].sum(axis=0)


def test_ice_weighs_on_a_truss_without_wind():
    # π·0.03·(0.14142 + 0.03) = 0.016156 m² on each of 14 m
    problem = iced(tripod(), 0.03, 9000.0)
    assert total(problem) == pytest.approx([0, 0, -2035.7], abs=0.1)
    bundles = Engine(problem).analyse(np.zeros(0), np.array([1e-3]), np.array([0.1]))
    assert as_response(problem, bundles).forces[0] == pytest.approx([-2035.7 / 2, 0, 0], abs=0.1)


@pytest.mark.parametrize(
    ("catalog", "ice", "width"),
    [
        (ANGLE, 0.0, 0.1),
        (ANGLE, 0.02, 0.14),
        ({"areas": [9e-4]}, 0.0, 0.09),
        ({"areas": [9e-4], "radii": [0.03]}, 0.0, 0.153),
    ],
)
def test_members_outside_faces_take_wind_one_by_one(catalog, ice, width):
    wind = {"speed": 30, "hypotheses": {"case": {"direction": 0}}}
    problem = iced(tripod(catalog, body_wind=wind), ice, 0.0)
    # q0·Gt(10 m)·C on the 4 + 4 + 5 m that are seen along x
    assert total(problem) == pytest.approx([551.25 * 1.936 * 2.0044 * 13 * width, 0, 0])


def test_a_tower_drawn_below_the_origin_takes_the_same_wind():
    document = stored_document(tower_problem(body_wind=EVERYTHING["body_wind"], stability=False))
    level = compile_problem(document)
    points = level.structure.coordinates(level.structure.variables.start) - [0, 0, 30]
    nodes = dict(zip(level.structure.node_names, points.tolist(), strict=True))
    kept = {key: document["truss"][key] for key in ("supports", "groups", "faces")}
    sunk = compile_problem({**document, "truss": kept | {"nodes": nodes}})
    assert total(sunk) == pytest.approx(total(level))
    design = sunk.start_design()
    sizes = sunk.sizing.catalog.area[design.sections], sunk.sizing.catalog.width[design.sections]
    found = as_response(sunk, Engine(sunk).analyse(design.values, *sizes))
    assert_close(found.forces, reference.solve(level, level.start_design()).forces)


@pytest.fixture(scope="module", params=["all", "some", "none"])
def problem(request):
    """A tower from 52 m up to 68 m, with three thicknesses of ice and with some of its faces."""
    hypotheses = {"calm": {"m4.right": [3, 1, -9]}}
    hypotheses |= {"wind": {"m4.right": [12, 0, -9]}, "broken": {"m4.right": [0, 20, -9]}}
    document = stored_document(tower_problem(**EVERYTHING, hypotheses=hypotheses, stability=False))
    faces = document["truss"]["faces"]
    kept = {"all": faces, "some": faces[::3], "none": None}[request.param]
    problem = compile_problem({**document, "truss": document["truss"] | {"faces": kept}})
    problem = problem.with_structure(origin=problem.structure.origin + [0, 0, 52])
    return iced(problem, [0.035, 0.02, 0.0, 0.035], [9e3, 0.0, 0.0, 13e3])


def test_both_solvers_agree_on_all_load_cases_and_on_a_share(problem):
    design, share = random_design(problem, 1), [9, 2, 0]
    sizes = (
        problem.sizing.catalog.area[design.sections],
        problem.sizing.catalog.width[design.sections],
    )
    expected = reference.solve(problem, design)
    found = as_response(problem, Engine(problem).analyse(design.values, *sizes))
    for figure in ("forces", "displacements", "reactions"):
        assert_close(getattr(found, figure), getattr(expected, figure))
    part = unbundled(Engine(problem, share).analyse(design.values, *sizes), len(share))
    assert_close(part[:, : len(problem.structure.ends)], expected.forces[share])


def test_derivatives_match_central_differences(problem):
    design = random_design(problem, 2)
    derivatives = differentiate(problem, design)

    def figures(problem, design):
        response = reference.solve(problem, design)
        return np.append(response.forces, response.reactions)

    for row, parameter in list(enumerate(parameters_of(problem)))[::3]:
        found = np.append(derivatives.forces[row], derivatives.reactions[row])
        assert_close(found, central_difference(figures, problem, design, *parameter), 1e-5)
