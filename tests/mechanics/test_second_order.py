"""Forces in the displaced shape and buckling loads, against OpenSees and closed forms."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from load_case_files import case_document
from optional_tools import missing
from practical_towers import tower_file
from tied_towers import tied_tower

from towerray.mechanics.beam_columns import section_constants, weak_directions
from towerray.mechanics.reference import nodal_loads
from towerray.mechanics.slack import tension_only
from towerray.mechanics.stability import analyse
from towerray.problem import compile_problem

SCRIPT = Path(__file__).parents[1] / "support" / "opensees_second_order.py"


def in_opensees(problem, beams=()):
    design = problem.start_design()
    points = problem.structure.coordinates(design.values)
    areas = problem.sizing.catalog.area[design.sections][problem.structure.member_group].tolist()
    members = [
        {"ends": e, "area": a} for e, a in zip(problem.structure.ends.tolist(), areas, strict=True)
    ]
    least, greatest, torsion = section_constants(problem, design)
    weak = weak_directions(problem, points)
    for m in np.flatnonzero(tension_only(problem)):
        members[m]["tie"] = True
    for m in beams:
        members[m] |= {
            "inertia": [least[m], greatest[m]],
            "torsion": torsion[m],
            "weak": weak[m].tolist(),
        }
    model = {
        "points": points.tolist(),
        "fixed": problem.structure.fixed.tolist(),
        "modulus": problem.sizing.material.modulus,
        "members": members,
        "loads": (
            problem.loading.safety_factors[:, None, None] * nodal_loads(problem, design)
        ).tolist(),
    }
    done = subprocess.run(
        [sys.executable, SCRIPT], input=json.dumps(model), capture_output=True, text=True
    )
    if done.returncode and "import openseespy" in done.stderr:
        missing("OpenSeesPy", "pip install openseespy; it needs libblas3 and liblapack3")
    assert done.returncode == 0, done.stderr
    return np.array(json.loads(done.stdout))


def ours(problem, model):
    """Return the factored forces to first order, and those of one of the two models."""
    response = analyse(problem, problem.start_design())
    states = [getattr(case, model) for case in response.stability]
    assert all(state.reached == 1 for state in states)
    first = problem.loading.safety_factors[:, None] * response.forces
    return first, np.array([state.forces for state in states])


def light_tower(**keys):
    groups = {"*": {"section": "L50x5"}, "*.leg": {"section": "L100x10"}}
    return tower_file(tower={"groups": groups}, self_weight=True, **keys)


PINNED = {
    "shallow": case_document("stability/shallow-overload", stability=True),
    "leaning": case_document("stability/leaning-post", stability=True),
    "tower": light_tower(),
}


@pytest.mark.parametrize("document", PINNED.values(), ids=list(PINNED))
def test_the_pinned_truss_agrees_with_opensees(document):
    problem = compile_problem(document)
    (first, second), theirs = ours(problem, "pinned"), in_opensees(problem)
    assert abs(second - theirs).max() < 1e-8 * abs(theirs).max()
    assert abs(first - theirs).max() > 1e-3 * abs(theirs).max()


def test_continuous_legs_agree_with_subdivided_beams():
    modules = [{"type": "x", "height": 1.5, "width": width} for width in (1.7, 1.4, 1.1)]
    modules.append({"type": "super-x", "height": 1.5, "width": 0.8})
    loads = {f"L4.{corner}": [3, 1 + corner, -60] for corner in range(4)}
    document = light_tower(hypotheses={"wind": loads}, safety_factors={})
    document["tower"] |= {"base": {"width": 2}, "modules": modules}
    problem = compile_problem(document)
    legs = np.flatnonzero(
        np.array(problem.structure.group_roles)[problem.structure.member_group] == "leg"
    )
    theirs = in_opensees(problem, legs)
    miss, effect = (abs(ours(problem, m)[1] - theirs).max() for m in ("continuous", "pinned"))
    assert miss < 1e-4 * abs(theirs).max() and miss < 0.05 * effect


@pytest.mark.parametrize("pieces", [2, 3, 5])
def test_a_spliced_leg_gives_way_at_eulers_load(pieces):
    names = [f"n{i}" for i in range(pieces + 1)]
    truss = {
        "nodes": {name: [0, 0, 6 * i / pieces] for i, name in enumerate(names)},
        "supports": {names[0]: "xyz", names[-1]: "xy"},
        "groups": {
            "post": {"role": "leg", "members": np.transpose([names[:-1], names[1:]]).tolist()}
        },
    }
    euler = np.pi**2 * 210e6 * (7 * 133e-6) * 0.0665**2 / 24 / 6**2  # L70x7, in kN
    document = case_document(
        "stability/planar",
        stability=True,
        truss=truss,
        catalog={"angles": ["L70x7"]},
        hypotheses={"load": {names[-1]: [0, 0, -1.25 * euler]}},
    )
    problem = compile_problem(document)
    (case,) = analyse(problem, problem.start_design()).stability
    assert 0.795 < case.continuous.reached <= 0.8


TIED = {
    "guyed": case_document("stability/guyed-mast", stability=True),
    "tower": tied_tower(0),
    "no plan bracing": tied_tower(1, 4, plan=False),
}
UNPUSHED = "gravity", "wind"  # which leave some faces without shear


def pushed_sideways(document):
    """Where no load pushes it, a tied tower may lean either way, and two solvers may differ."""
    loads = {name: on for name, on in document["hypotheses"].items() if name not in UNPUSHED}
    return compile_problem(document | {"hypotheses": loads, "safety_factors": {}})


@pytest.mark.parametrize("document", TIED.values(), ids=list(TIED))
def test_slack_members_agree_with_opensees(document):
    problem = pushed_sideways(document)
    (first, second), theirs = ours(problem, "pinned"), in_opensees(problem)
    assert abs(second - theirs).max() < 1e-5 * abs(theirs).max()
    assert abs(first - theirs).max() > 5e-4 * abs(theirs).max()


@pytest.mark.slow
def test_slack_members_on_continuous_legs_agree_with_opensees():
    problem = pushed_sideways(TIED["tower"])
    legs = np.flatnonzero(
        np.array(problem.structure.group_roles)[problem.structure.member_group] == "leg"
    )
    theirs = in_opensees(problem, legs)
    miss, effect = (abs(ours(problem, m)[1] - theirs).max() for m in ("continuous", "pinned"))
    assert miss < 2e-4 * abs(theirs).max() and miss < 0.2 * effect
