import pickle

import numpy as np
import pytest
from small_problems import bracket

import towerray
from towerray.errors import InputError, MechanismError
from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine
from towerray.model import Design
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document


def frame(nodes, supports, members, modulus=20000, **truss):
    groups = {"all": {"members": [list(pair) for pair in members.split()]}}
    point = nodes["c"]
    return compile_problem(
        {
            **bracket(),
            "material": {"E": modulus, "density": 0.008},
            "hypotheses": {"only": {"c": [1] * len(point)}},
            "truss": {"nodes": nodes, "supports": supports, "groups": groups, **truss},
        }
    )


def analysed(engine, problem, design):
    return engine.analyse(design.values, problem.sizing.catalog.area[design.sections])


PINNED = {"a": "xy", "b": "xy"}
MECHANISMS = {
    "a joint between two bars in line": (
        ({"a": [0, 0], "b": [200, 0], "c": [100, 0]}, PINNED, "ac cb"),
        "node 'c' can move in y",
    ),
    "the same on a slope": (
        ({"a": [0, 0], "b": [60, 80], "c": [30, 40]}, PINNED, "ac cb"),
        r"node 'c' can move mostly in x, along \(0.8, -0.6\)",
    ),
    "a square without a diagonal": (
        ({"a": [0, 0], "b": [90, 0], "c": [90, 90], "d": [0, 90]}, PINNED, "ad dc cb"),
        r"node '[cd]' can move in x .*\(with '[cd]'\)",
    ),
    "a flat truss in space": (
        ({"a": [0, 0, 0], "b": [90, 0, 0], "c": [40, 70, 0]}, {"a": "xyz", "b": "xyz"}, "ac cb"),
        "node 'c' can move in z",
    ),
    "a triangle on one pin": (
        ({"a": [0, 0], "b": [300, 0], "c": [100, 50]}, {"a": "xy"}, "ab bc ca"),
        r"node 'b' can move in y .*\(with 'c'\)",
    ),
}


@pytest.mark.parametrize("modulus", [1e-6, 2e4, 1e12])
@pytest.mark.parametrize("name", MECHANISMS)
def test_a_mechanism_is_named_by_node_and_direction_at_any_scale(name, modulus):
    structure, message = MECHANISMS[name]
    problem = frame(*structure, modulus)
    with pytest.raises(MechanismError, match=message):
        reference.solve(problem, problem.start_design())
    assert analysed(Engine(problem), problem, problem.start_design()) is None


def arch(tip):
    variables = {"rise": {"start": 50, "min": 0, "max": 100}}
    return frame({"a": [0, 0], "b": [200, 0], "c": tip}, PINNED, "ac cb", variables=variables)


def test_a_very_shallow_arch_is_no_mechanism(solver):
    problem = arch([100, "rise"])
    forces, _ = solver(problem, Design(np.array([0.1]), np.array([0])))
    # 1 kN up and 1 kN along, on bars that rise 1 in 1000.
    assert forces[0] == pytest.approx([500.5e3, 499.5e3])


def test_an_engine_recovers_from_a_mechanism():
    problem = arch([100, "rise"])
    engine, sound = Engine(problem), problem.start_design()
    before = analysed(engine, problem, sound).copy()
    assert analysed(engine, problem, Design(np.zeros(1), sound.sections)) is None
    assert np.array_equal(analysed(engine, problem, sound), before)


def test_nodes_that_a_design_brings_together_are_named():
    problem = arch([0, "rise"])
    collapsed = Design(np.zeros(1), np.array([0]))
    with pytest.raises(InputError, match="nodes 'a' and 'c' coincide"):
        reference.solve(problem, collapsed)
    assert analysed(Engine(problem), problem, collapsed) is None


def test_the_error_lists_the_loose_nodes_and_their_motion():
    problem = frame({"a": [0, 0], "b": [300, 0], "c": [100, 50]}, {"a": "xy"}, "ab bc ca")
    with pytest.raises(MechanismError, match="^bracket: ") as caught:
        towerray.check({**stored_document(problem), "name": "bracket"})
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.nodes == ("b", "c")
    turn = np.array([[0, 300, 0], [-50, 100, 0]]) / 300  # about the pin
    assert np.array(error.motion) * error.motion[0][1] == pytest.approx(turn, abs=1e-6)
