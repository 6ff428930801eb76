import ast
import json
import subprocess
import sys

import numpy as np
import pytest
from load_case_files import case_document
from optional_tools import missing
from own_towers import mast, turned
from scipy.spatial.transform import Rotation
from small_problems import FORMULA, MARKUP, QUOTED, awkward_bracket, bracket
from tied_towers import tied_tower

import towerray
from towerray.problem import compile_problem


@pytest.fixture(scope="module")
def python():
    def run(*arguments):
        return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)

    if run("-c", "import openseespy.opensees").returncode:
        missing("OpenSeesPy", "pip install openseespy; it needs libblas3 and liblapack3")
    return run


def script(folder, problem):
    return towerray.export(problem, format="opensees", out=folder / "model.py")


def rounded_mast():
    """Turned, and rounded to 1 mm, so that no joint is exactly flat."""
    document, problem = mast(3, width=2), compile_problem(mast(3, width=2))
    points = problem.structure.coordinates(problem.structure.variables.start).tolist()
    document["truss"]["nodes"] = dict(zip(problem.structure.node_names, points, strict=True))
    return turned(document, Rotation.random(rng=1).as_matrix(), decimals=3)


PROBLEMS = {
    "tower": "tower220",
    "plane": "tower47-shape",
    "names": awkward_bracket(),
    "body wind": "tower132-suspension",
    "held joints": mast(3, taper=0.5),
    "rounded joints": rounded_mast(),
    "slack members": tied_tower(0, centres=True),
}


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=list(PROBLEMS))
def test_opensees_reproduces_our_forces(python, tmp_path, problem):
    members = towerray.check(problem).as_dict()["members"]

    done = python(script(tmp_path, problem), "--json")

    theirs = json.loads(done.stdout)
    assert done.returncode == 0 and list(theirs) == list(members[0]["forces"])
    for hypothesis, forces in theirs.items():
        ours = np.array([member["forces"][hypothesis] for member in members])
        assert forces == pytest.approx(ours, rel=1e-8, abs=1e-11 * abs(ours).max())


def test_the_script_says_when_the_forces_differ(python, tmp_path):
    path = script(tmp_path, bracket())
    path.write_text(path.read_text().replace("-30.0", "-30.00001"))

    done = python(path)

    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "The forces DIFFER.")


def test_the_script_stands_alone_and_holds_names_as_literals(tmp_path):
    nodes = list(ast.walk(ast.parse(script(tmp_path, awkward_bracket()).read_text())))

    imported = {node.name for node in nodes if isinstance(node, ast.alias)}
    constants = {node.value for node in nodes if isinstance(node, ast.Constant)}

    assert imported == {"json", "os", "sys", "combinations", "openseespy.opensees"}
    assert {MARKUP, FORMULA, QUOTED} <= constants


def test_the_script_says_when_the_wrong_member_is_slack(python, tmp_path):
    path = script(tmp_path, case_document("stability/rod-bay"))
    path.write_text(path.read_text().replace("'load': [4],", "'load': [3],"))

    assert python(path).stdout.splitlines()[-1] == "The forces DIFFER."
