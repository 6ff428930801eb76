"""Planar and collinear joints, in both solvers and in the search."""

import numpy as np
import pytest
from own_towers import mast, refusal_of, truss, turned
from scipy.spatial.transform import Rotation
from trusses import assert_close, central_difference, parameters_of

import towerray
from towerray.errors import MechanismError
from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine, as_response
from towerray.model import Design
from towerray.problem import compile_problem, example_names, load_problem
from towerray.problem.documents import stored_document

ROTATIONS = [np.eye(3), *Rotation.random(12, 1).as_matrix()]
FAN = {"a": [0, 0, 0], "b": [-4, 0, 3], "c": [-4, 0, 6], "joint": [0, 0, 3]}


def fan(load, **options):
    pins = dict.fromkeys("abc", "xyz")
    return truss(FAN, pins, "a-joint b-joint c-joint", {"joint": load}, **options)


def fan_forces(load):
    """The plane problem by hand: bars of one section and 3, 4 and 5 m, along these unit vectors."""
    directions, stiffness = np.array([(0, 1), (1, 0), (0.8, -0.6)]), 1 / np.array([3, 4, 5])
    move = np.linalg.solve(directions.T * stiffness @ directions, np.array(load) * 1e3)
    return stiffness * (directions @ move)


def start_forces(solver, document):
    problem = compile_problem(document)
    return solver(problem, problem.start_design())[0][0]


def is_rejected(problem, design):
    return (
        Engine(problem).analyse(design.values, problem.sizing.catalog.area[design.sections]) is None
    )


def swinging_fan(load):
    """Its plane turns through 127° with `s`, and its joint moves within it with `t`."""
    nodes = {"a": [0, 0, 0], "b": [-2, "2*s", 3], "c": [-4, "4*s", 6], "joint": [0, 0, "t"]}
    nodes["top"] = [1, 1, 8]
    bounds = {"s": {"start": 0, "min": -2, "max": 2}, "t": {"start": 3, "min": 2, "max": 5}}
    supports = {"a": "xyz", "b": "xyz", "c": "yz", "top": "xyz"}
    members = "a-joint b-joint c-joint b-c,c-top"
    return truss(nodes, supports, members, {"joint": load, "c": [3, 0, 0]}, True, variables=bounds)


@pytest.mark.parametrize("decimals", [17, 3])
def test_a_load_across_the_plane_is_refused_at_any_rotation(decimals):
    assert "node 'joint' can move in y" in refusal_of(fan([0, 10, 0]))
    for rotation in ROTATIONS:
        document = turned(fan([10, 1, -20]), rotation, decimals)
        assert "node 'joint' can move" in refusal_of(document)
        problem = compile_problem(document)
        assert is_rejected(problem, problem.start_design())


@pytest.mark.parametrize(("decimals", "tolerance"), [(17, 1e-9), (6, 1e-5), (3, 2e-3)])
def test_a_load_in_the_plane_gives_the_plane_forces_at_any_rotation(solver, decimals, tolerance):
    for rotation in ROTATIONS:
        forces = start_forces(solver, turned(fan([10, 0, -20]), rotation, decimals))
        assert_close(forces, fan_forces([10, -20]), tolerance)


def test_held_joints_are_listed():
    result = towerray.check(fan([10, 0, -20])).as_dict()
    assert result["held_joints"] == [
        {
            "node": "joint",
            "kind": "planar",
            "directions": [[0, 1, 0]],
            "carried_by": ["a", "b", "c"],
        }
    ]
    assert "1 planar joint is held" in result["notes"][0] and "'joint' in y" in result["notes"][0]


@pytest.mark.parametrize("width", [1.0, 3.7])
def test_holding_changes_no_force_and_no_displacement(solver, width):
    cut, whole = (
        compile_problem(mast(3, taper=0.5, joints=j, self_weight=False)) for j in (True, False)
    )
    design = Design(np.array([width]), np.array([4, 0, 1]))
    (forces, moves), (expected, expected_moves) = solver(cut, design), solver(whole, design)
    legs, diagonals = np.split(expected[0, :36], [12])
    assert_close(forces[0, :12], legs)
    assert_close(forces[0, 12:60], diagonals.reshape(-1, 2)[:, [0, 1, 1, 0]].ravel(), 1e-9)
    assert_close(moves[:, :16], expected_moves)


def test_a_collinear_joint_passes_its_weight_on_by_the_lever_rule(solver):
    nodes = {"a": [0, 0], "p": [1, 0], "q": [2.5, 0], "tip": [4, 0], "b": [0, 3]}
    document = truss(nodes, {"a": "xy", "b": "xy"}, "a-p,p-q,q-tip b-tip", {"tip": [0, -1]}, True)
    hanging = 1e3 + 7850 * 9.80665 * 16e-4 * (4 + 5) / 2
    assert_close(start_forces(solver, document), np.array([-4, -4, -4, 5]) / 3 * hanging)


def test_a_strut_that_is_cut_by_a_collinear_joint_still_buckles_over_its_whole_length():
    def utilisation(nodes, members):
        nodes |= {"a": [0, 0], "tip": [4, 0], "b": [0, 3]}
        document = truss(nodes, {"a": "xy", "b": "xy"}, members, {"tip": [0, -30]})
        document["rules"]["euler"] = 1
        return towerray.check(document).max_utilisation

    euler_load = 210e9 * 16e-4**2 / 4**2
    assert utilisation({}, "a-tip b-tip") == pytest.approx(40e3 / euler_load)
    cut = utilisation({"p": [1, 0], "q": [2.5, 0]}, "a-p,p-q q-tip b-tip")
    assert cut == pytest.approx(40e3 / euler_load)


def test_a_plane_truss_that_lies_flat_under_its_weight_is_a_warning():
    nodes = {"a": [0, 0, 0], "b": [0, 3, 0], "c": [4, 0, 0]}
    document = truss(nodes, dict.fromkeys("ab", "xyz"), "a-c b-c", {"c": [0, -1, 0]}, True)
    assert "check that this axis is up" in towerray.check(document).warnings[0]


def test_a_mast_rounded_to_millimetres_has_the_forces_of_the_exact_one(solver):
    exact = compile_problem(mast(3, taper=0.5))
    points = exact.structure.coordinates(exact.structure.variables.start)
    document = mast(3, "2")
    document["truss"]["nodes"] = dict(zip(exact.structure.node_names, points, strict=True))
    rounded = turned(document, Rotation.from_euler("z", 0.4).as_matrix(), 3)
    assert len(compile_problem(rounded).structure.held.nodes) == 24
    assert_close(start_forces(solver, rounded), start_forces(solver, document), 3e-3)


def flap():
    """A horizontal arm of two bars, whose weight turns about the horizontal that it hangs on."""
    document = mast(2, taper=0.5, joints=False)
    document["truss"]["nodes"]["tip"] = [3, 0, 4]
    document["truss"]["groups"]["horizontal"]["members"] += [["2.0", "tip"], ["2.3", "tip"]]
    return document


MOVING = {"mast": mast(2, taper=0.6), "fan": swinging_fan([0, 0, -20]), "flap": flap()}


@pytest.mark.parametrize("name", MOVING)
def test_both_solvers_balance_forces_and_moments_in_every_design(name):
    problem = compile_problem({**MOVING[name], "foundations": {"uplift": 1e6}, "stability": False})
    engine, random = Engine(problem), np.random.default_rng(2)
    for _ in range(6):
        values = random.uniform(
            problem.structure.variables.lower, problem.structure.variables.upper
        )
        design = Design(values, random.integers(5, size=len(problem.structure.group_names)))
        response = reference.solve(problem, design)
        fast = as_response(
            problem, engine.analyse(values, problem.sizing.catalog.area[design.sections])
        )
        for figure in ("forces", "displacements", "reactions"):
            assert_close(getattr(fast, figure), getattr(response, figure), 1e-10)
        loads, points = (
            reference.nodal_loads(problem, design),
            problem.structure.coordinates(values),
        )
        assert not response.reactions[:, ~problem.structure.fixed].any()
        assert_close(response.reactions.sum(axis=1), -loads.sum(axis=1))
        assert_close(np.cross(points, response.reactions).sum(1), -np.cross(points, loads).sum(1))


@pytest.mark.parametrize("name", MOVING)
def test_derivatives_match_central_differences(name):
    problem = compile_problem({**MOVING[name], "foundations": {"uplift": 1e6}})
    values = 0.3 * problem.structure.variables.lower + 0.7 * problem.structure.variables.upper
    design = Design(values, np.arange(len(problem.structure.group_names)))
    members, engine = len(problem.structure.ends), Engine(problem)
    rows = np.arange(members + problem.structure.fixed.size)
    derivatives = engine.differentiate(
        values, problem.sizing.catalog.area[design.sections], rows, 0 * rows
    )

    def figures(problem, design):
        response = reference.solve(problem, design)
        return np.append(response.forces, response.displacements + response.reactions)

    is_move = np.append(np.zeros(members, bool), ~problem.structure.fixed)
    for found, parameter in zip(derivatives, parameters_of(problem), strict=True):
        expected = central_difference(figures, problem, design, *parameter)
        for chosen in (is_move, ~is_move):
            assert_close(found[chosen], expected[chosen], 1e-6)


def test_a_design_that_turns_the_plane_away_from_the_load_is_rejected():
    problem = compile_problem(swinging_fan([10, 0, -20]))
    aside = Design(np.array([0.5, 3]), problem.start_design().sections)
    assert not is_rejected(problem, problem.start_design()) and is_rejected(problem, aside)
    with pytest.raises(MechanismError, match="node 'joint' can move mostly in y"):
        reference.solve(problem, aside)
    assert any("leaves its plane" in warning for warning in problem.warnings)


@pytest.mark.parametrize("load", [[0, 10, 0], [10, 0, 0]])
def test_a_design_that_only_happens_to_flatten_a_joint_is_rejected(load):
    document = fan(load, variables={"y": {"start": 0, "min": -1, "max": 1}})
    document["truss"]["nodes"] = FAN | {"joint": [0, "y", 3]}
    problem = compile_problem(document)
    assert problem.structure.held is None and is_rejected(problem, problem.start_design())
    assert "node 'joint' can move in y" in refusal_of(document)
    assert "flat in this design only" in refusal_of(document)


def test_a_plane_truss_in_space_gives_the_plane_forces(solver):
    plane = stored_document(load_problem("truss10-size"))
    nodes = {name: [x, 0, y] for name, (x, y) in plane["truss"]["nodes"].items()}
    space = plane | {"displacement_limits": []}
    space["truss"] = plane["truss"] | {
        "nodes": nodes,
        "supports": dict.fromkeys(plane["truss"]["supports"], "xyz"),
    }
    space["hypotheses"] = {
        name: {node: [x, 0, y] for node, (x, y) in loads.items()}
        for name, loads in plane["hypotheses"].items()
    }
    assert_close(start_forces(solver, space), start_forces(solver, plane))


def test_a_larger_mechanism_is_not_held():
    document = mast(2)
    members = document["truss"]["groups"]["diagonal"]["members"]
    members[:] = [pair for pair in members if not pair[1].startswith("x1.")]
    document["truss"]["nodes"] = {
        n: p for n, p in document["truss"]["nodes"].items() if not n.startswith("x1.")
    }
    assert "mechanism: node '2." in refusal_of(document)
    problem = compile_problem(document)
    assert is_rejected(problem, problem.start_design())


def test_a_loose_end_is_not_held():
    document = fan([10, 0, -20])
    document["truss"]["nodes"] = FAN | {"end": [2, 0, 3]}
    document["truss"]["groups"]["g0"]["members"].append(["joint", "end"])
    assert "node 'end' can move" in refusal_of(document)


@pytest.mark.parametrize("axes", ["xy", "xyz"])
def test_a_truss_supported_only_vertically_is_refused_before_any_search(axes, tmp_path):
    nodes = {"a": [0, 0], "b": [4, 0], "c": [2, 3]}
    nodes = {name: [x, 0, y] if axes == "xyz" else [x, y] for name, (x, y) in nodes.items()}
    loads = {"c": [0] * (len(axes) - 1) + [-10]}
    document = truss(nodes, dict.fromkeys("ab", axes[-1]), "a-b,b-c,c-a", loads)
    with pytest.raises(MechanismError, match="can move"):
        towerray.optimize(document, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("in_space", [False, True])
def test_a_load_on_a_roller_gets_no_reaction_in_the_free_direction(in_space):
    def placed(x, y):
        return [x, 0, y] if in_space else [x, y]

    nodes = {"a": placed(0, 0), "b": placed(4, 0), "c": placed(2, 3)}
    supports = {"a": "xyz", "b": "z"} if in_space else {"a": "xy", "b": "y"}
    document = truss(nodes, supports, "a-b,b-c,c-a", {"b": placed(7, -2), "c": placed(0, -10)})
    reactions = towerray.check(document).as_dict()["reactions"]["only"]
    assert reactions["b"][0] == 0
    assert_close([reactions["a"], reactions["b"]], [placed(-7, 5), placed(0, 7)])


@pytest.mark.slow
@pytest.mark.ci
def test_no_example_has_a_warning_and_only_two_have_joints_to_hold():
    for problem in map(load_problem, example_names()):
        assert not problem.warnings
        assert bool(problem.structure.held) == (problem.name in ("mast66", "waist400"))
