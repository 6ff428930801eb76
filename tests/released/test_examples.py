"""A design that the release found for an example still opens, and weighs the same."""

import json
from pathlib import Path

import pytest

import towerray

STORED = Path(__file__).parent.parent / "data" / "format-1" / "examples"
# These rule sets are those of publications. The design codes may gain stricter checks.
FIXED_RULES = ("martinez2014", "allowable-stress")


@pytest.mark.parametrize("opened_by", ["name", "released file"])
@pytest.mark.parametrize("name", sorted(path.name for path in STORED.iterdir()))
def test_a_design_opens_with_the_released_weight(name, opened_by):
    folder = STORED / name
    released = json.loads((folder / "check.json").read_text())
    problem = name if opened_by == "name" else folder / "problem.yaml"

    today = towerray.check(problem, folder / "best.json")

    assert today.weight == pytest.approx(released["weight"], rel=1e-9)
    if released["rules"] in FIXED_RULES:
        assert today.feasible
        assert today.max_utilisation == pytest.approx(released["max_utilisation"], rel=1e-6)
