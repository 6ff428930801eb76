"""One upright bar, in millimetres and kilonewtons, for the tests of sections and steels."""

from pathlib import Path

import towerray

CASES = Path(__file__).parents[1] / "data" / "cases"


def bar(length=3000, loads=(-80,), rules="en1993", catalog="angles-european", **group):
    return {
        "units": {"length": "mm", "force": "kN", "mass": "kg"},
        "material": {"grade": "S275"},
        "rules": rules,
        "catalog": catalog,
        "hypotheses": {f"h{i}": {"b": [0, load]} for i, load in enumerate(loads)},
        "truss": {
            "nodes": {"a": [0, 0], "b": [0, length]},
            "supports": {"a": "xy", "b": "x"},
            "groups": {"bar": {"role": "bracing", "members": [["a", "b"]]} | group},
        },
    }


def capacities(problem):
    """Each check's capacity, in kN."""
    checks = towerray.check(problem).basic_tower.member_checks
    return {name: check.capacity[0] / 1e3 for name, check in checks.items() if check.sign}


def lightest(problem, folder, **options):
    return towerray.optimize(problem, out=folder / "run", workers=0, chains=1, **options)
