"""A rule set is one file: all else obeys it with no edit, and nothing else tests for it."""

import ast
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest
from section_bars import bar
from worked_towers import evaluated

import towerray
from towerray.codes.members import rule_sets
from towerray.codes.members.formulas import formula

SOURCE, NEW_FILES = Path(towerray.__file__).parent, Path(__file__).parent / "new_rule_sets"
ANGLES = ["L40x4", "L50x5", "L60x6", "L70x7", "L80x8", "L100x10"]
# The schema of a problem file is made once, so the new files need a process of their own.
PROGRAM = """
import json, sys
from towerray.codes.members import sets

sets.__path__.append(sys.argv[1])  # as if the files lay in that folder
import towerray

found = {}
for code, problem in json.load(sys.stdin).items():
    towerray.optimize(problem, out=code, workers=0, chains=1, steps=40, seed=1)
    check = towerray.check(code, report=f"{code}.html")
    found[code] = {
        "feasible": check.feasible,
        "not_checked": check.not_checked,
        "bolts": check.bolts,
        "delivered": check.weight_estimate,
        "explained": towerray.explain(code, "bar").as_dict(),
        "report": open(f"{code}.html", encoding="utf-8").read(),
    }
json.dump(found, sys.stdout)
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The lightest bar of 2 m for 45 kN of compression and 70 kN of tension, under each code."""
    plain = {"stability": False, "self_weight": False}
    problems = {
        code: bar(2000, (-45, 70), {"code": code}, {"angles": ANGLES}) | plain
        for code in ("rankine", "metric-asce", "asce10")
    }
    done = subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM, str(NEW_FILES)],
        input=json.dumps(problems),
        cwd=tmp_path_factory.mktemp("new_rule_sets"),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def checks_of(result):
    return {worked["check"]: worked for worked in result["explained"]["checks"]}


def test_the_search_finds_the_lightest_section_that_each_code_allows(results):
    # By hand, the next lighter one carries 32.9 kN, 26.4 kN and 23.1 kN.
    lightest = {code: result["explained"]["section"] for code, result in results.items()}

    assert lightest == {"rankine": "L80x8", "metric-asce": "L70x7", "asce10": "L60x6"}
    assert all(result["feasible"] for result in results.values())


def test_a_rule_set_from_nothing_is_checked_explained_and_reported(results):
    result, slenderness = results["rankine"], 2000 / (76 / math.sqrt(24))
    checks = checks_of(result)

    assert list(checks) == ["bowing", "parting", "lankiness"]
    expected = 1216 * 0.275 / (2 * (1 + slenderness**2 / 7500))
    assert checks["bowing"]["capacity"] == pytest.approx(expected)
    assert checks["parting"]["capacity"] == pytest.approx(1216 * 0.275 / 2)
    assert checks["lankiness"]["utilisation"] == pytest.approx(slenderness / 180)
    assert "rivets" in result["not_checked"] and not result["bolts"] and not result["delivered"]
    for text in ("A·fy/(γ·(1 + s²/7500))", "formula †", "L over r", "rivets"):
        assert text in result["report"]


def test_a_subclass_has_its_own_curve_and_check_and_inherits_the_rest(results):
    result, slenderness = results["metric-asce"], 2000 / (66.5 / math.sqrt(24))
    checks = checks_of(result)

    assert checks["compression"]["capacity"] == pytest.approx(931 * 0.275 * (1 - slenderness / 200))
    assert checks["compression"]["clause"] == "Test code, 1"
    assert checks["narrow leg"]["utilisation"] == pytest.approx(50 / 70)
    assert checks["net section"]["capacity"] == pytest.approx(0.9 * 0.275 * (931 - 17.5 * 7))
    assert checks["net section"]["clause"] == "ASCE 10-15, 3.10"
    for text in ("A·Fy·max(1 − (KL/r)/200, 0.05)", "Test code, 3", "Narrow leg"):
        assert text in result["report"]


def test_a_bolt_has_the_diameter_of_its_record_whatever_its_name(results):
    result = results["metric-asce"]
    number, size = result["bolts"]["bar"]["number"], result["bolts"]["bar"]["size"]

    assert size == "16"
    in_shear = 0.6 * 0.5 * math.pi * 8**2
    assert checks_of(result)["bolts in tension"]["capacity"] == pytest.approx(number * in_shear)
    assert result["delivered"]["bolts"] == pytest.approx(2 * number * 0.145, rel=0.01)


def test_every_formula_of_a_new_code_gives_the_value_beside_it(results):
    for result in results.values():
        for worked in checks_of(result).values():
            assert worked["steps"][-1]["value"] == pytest.approx(worked["utilisation"])
            for step in (step for step in worked["steps"] if step["formula"]):
                assert evaluated(step["numbers"]) == pytest.approx(step["value"], 1e-3), step


def test_a_formula_that_names_no_input_is_refused_when_it_is_defined():
    with pytest.raises(ValueError, match="'gamma', which is neither a parameter"):
        formula("N", "yield", "A·fy/gamma")(lambda members, factor: 0)


def shared_source():
    """Yield each node of the source outside the rule sets' files, with its file."""
    for path in SOURCE.rglob("*.py"):
        if path.parent != SOURCE / "codes" / "members" / "sets":
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                yield path.relative_to(SOURCE).as_posix(), node


def asks_which_rule_set(node):
    if isinstance(node, ast.ImportFrom):
        return (node.module or "").startswith(
            ("towerray.codes.members.sets", "towerray.codes.members.bolted")
        )
    if isinstance(node, ast.Compare):
        sides = [ast.unparse(side).strip("'") for side in (node.left, *node.comparators)]
        codes = rule_sets().keys() - {"martinez2014"}  # which is a method of search too
        return any(side in codes or side.endswith("rules.code") for side in sides)
    if isinstance(node, ast.Subscript):
        return ast.unparse(node.slice).endswith("rules.code")
    if isinstance(node, ast.Call) and ast.unparse(node.func) in (
        "isinstance",
        "hasattr",
        "getattr",
    ):
        subject, asked = map(ast.unparse, node.args[:2])
        return subject.endswith("rules") and asked != "str"  # a file's `rules` may be a bare name
    return False


def reads_the_name_of_a_check(node):
    is_test = isinstance(node, ast.Attribute) and node.attr in ("startswith", "endswith")
    return is_test and ast.unparse(node.value).endswith((".check", "criterion.name"))


def test_nothing_outside_its_file_tests_for_a_rule_set_or_reads_the_name_of_a_check():
    found = [
        f"{file}:{node.lineno}"
        for file, node in shared_source()
        if asks_which_rule_set(node) or reads_the_name_of_a_check(node)
    ]

    assert found == []
