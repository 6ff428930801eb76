"""What `prepare` finds in towers whose groups, roles, crossings and faces are known."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from drawn_towers import (
    USAGE,
    drawing_of,
    groups,
    prepared,
    random_tower,
    roles,
    stacked,
    start_points,
)

import towerray
from towerray.problem import load_problem, stored_document

ONE_LAYER = Path(__file__).parents[2] / "data" / "cases" / "field" / "one-layer.dxf"
ROUGH = {"turn": 33, "shift": (500.123, -20.457, 7.004), "rounding": 0.01, "seed": 1}
K_TOWER = [
    {"type": "k", "height": 6},
    {"type": "super-x", "height": 4, "width": 2},
    {"type": "short-arm", "height": 1.5, "arm": 4, "sides": "right"},
    {"type": "peak", "height": 2},
]


def crossings(problem):
    pairs = stored_document(problem)["truss"].get("crossings", ())
    return {frozenset(map(frozenset, pair)) for pair in pairs}


def mixed_groups(original, found):
    """The groups found that have members of several of the original's."""
    was, now = groups(original), groups(found)
    origins = Counter(group for _, group in {(was[m], now[m]) for m in was})
    return [group for group, count in origins.items() if count > 1]


@pytest.mark.parametrize(("rectangular", "count", "widths"), [(False, 10, 1), (True, 16, 2)])
def test_the_drawing_on_one_layer(tmp_path, rectangular, count, widths):
    imported = towerray.import_dxf(ONE_LAYER, tmp_path / "drawn.yaml")

    result, problem = prepared(imported.path, tmp_path, rectangular=rectangular)

    assert (result.counts["groups"], result.counts["legs"]) == (count, 16)
    assert (
        problem.structure.group_roles.count("leg") == 4
        and "redundant" not in problem.structure.group_roles
    )
    assert problem.structure.variables.start == pytest.approx(np.repeat([3, 2.4, 1.9, 1.5], widths))
    assert start_points(problem) == pytest.approx(start_points(load_problem(imported.path)))
    assert (result.counts["crossings"], result.counts["faces"]) == (12, 8)


@pytest.mark.parametrize(
    "seed", [0, 6, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(7, 40))]
)
def test_a_shifted_turned_rounded_and_shuffled_tower_comes_back(tmp_path, seed):
    original = random_tower(seed)
    unit = ("mm", "ft", "m", "in")[seed % 4]

    _, found = prepared(drawing_of(original, unit, **ROUGH | {"turn": 41 * seed}), tmp_path)

    assert roles(found) == roles(original)
    assert crossings(found) == crossings(original)
    assert not mixed_groups(original, found)
    assert len(found.structure.group_names) < 2 * len(original.structure.group_names)
    widths = np.unique(original.structure.variables.start.round(6))
    misses = abs(found.structure.variables.start[:, None] * found.units.metres - widths)
    assert misses.min(axis=0).max() < 0.015 and len(found.structure.variables.names) in (3, 6)


@pytest.mark.slow
@pytest.mark.ci
def test_the_published_tower_comes_back(tmp_path):
    original = load_problem("tower220")

    _, found = prepared(drawing_of(original), tmp_path)

    assert roles(found) == roles(original) and not mixed_groups(original, found)


def test_names_do_not_depend_on_the_order_of_the_file(tmp_path):
    original = stacked(K_TOWER, bends=[2, 3])

    first, second = (prepared(drawing_of(original, seed=s), tmp_path)[1] for s in (None, 5))

    assert groups(first) == groups(second)


def test_the_faces_take_the_wind_of_the_tower_that_was_drawn(tmp_path):
    wind = {"body_wind": {"speed": 30, "hypotheses": {"none": {"direction": 30}}}}
    document = drawing_of(stacked(K_TOWER, bends=[2, 3])) | wind
    tower = {"base": {"width": 5}, "modules": K_TOWER, "bends": [2, 3]}
    typed = {key: part for key, part in document.items() if key != "truss"} | {"tower": tower}

    result, _ = prepared(document, tmp_path)

    found, expected = (towerray.check(p).as_dict()["reactions"] for p in (result.path, typed))
    for foot, force in expected["none"].items():
        assert found["none"][foot] == pytest.approx(force, rel=1e-6)
    assert not [warning for warning in result.warnings if "no face covers" in warning]


def test_a_waist_tower_keeps_its_head(tmp_path):
    original = load_problem(USAGE / "waist-by-nodes.yaml")

    result, found = prepared(drawing_of(original, **ROUGH), tmp_path)

    assert found.structure.variables.start == pytest.approx([7, 2.6], abs=0.01)
    was, now, group = roles(original), roles(found), groups(original)
    assert {group[m] for m in was if was[m] != now[m]} == {"crotch", "horn", "bridge-post"}
    assert {group[m] for m in now if now[m] == "redundant"} == {"fork-lacing"}
    assert crossings(found) <= crossings(original)
    assert any("not recognised" in warning for warning in result.warnings)
    head = start_points(found)[:, 2] > 7 + 22.9
    assert found.structure.coordinates(found.structure.variables.lower)[head] == pytest.approx(
        start_points(found)[head]
    )


def test_a_mast_with_staggered_lacing_and_arms_on_one_side(tmp_path):
    original = load_problem(USAGE / "zigzag-by-nodes.yaml")

    _, found = prepared(drawing_of(original, "cm", **ROUGH), tmp_path)

    assert roles(found) == roles(original)
    assert found.structure.variables.start == pytest.approx([130, 60], abs=1)
    staggered = [
        {
            frozenset(m)
            for g in stored_document(p)["truss"]["groups"].values()
            if g.get("bracing")
            for m in g["members"]
        }
        for p in (original, found)
    ]
    assert staggered[0] == staggered[1]
    assert sum(name.endswith(".leg") for name in found.structure.group_names) < 12


def test_a_member_that_carries_a_load_is_no_redundant(tmp_path):
    original = stacked(K_TOWER, bends=[2, 3])
    document = drawing_of(original) | {"hypotheses": {"hung": {"m3.right.0.1": [0, 0, -10]}}}

    result, found = prepared(document, tmp_path)

    strut = frozenset(["m3.right.0.1", "m3.right.3.1"])
    assert (roles(original)[strut], roles(found)[strut]) == ("redundant", "bracing")
    assert roles(found)[frozenset(["m1.l0.1", "m1.d00.1"])] == "redundant"
    assert any("a load needs them" in warning for warning in result.warnings)


def test_crossings_are_bolted_only_with_a_warning(tmp_path):
    document = drawing_of(stacked(K_TOWER, bends=[2, 3]))

    bolted, _ = prepared(document, tmp_path)
    loose, problem = prepared(document, tmp_path, bolted_crossings=False)

    assert any("8 pairs of diagonals are taken to be bolted" in w for w in bolted.warnings)
    assert not crossings(problem) and not any("bolted where" in w for w in loose.warnings)


def test_guys_are_not_legs(tmp_path):
    document = drawing_of(stacked([{"type": "super-x", "height": 3}] * 4, width=1))
    truss = document["truss"]
    for corner, (x, y) in enumerate([(6, 6), (-6, 6), (-6, -6), (6, -6)]):
        truss["nodes"][f"g{corner}"], truss["supports"][f"g{corner}"] = [x, y, 0], "xyz"
        truss["groups"]["0"]["members"].append([f"g{corner}", f"L4.{corner}"])

    result, found = prepared(document, tmp_path)

    assert roles(found)[frozenset(["g0", "L4.0"])] == "bracing" and result.counts["legs"] == 16
    assert found.structure.coordinates(found.structure.variables.upper)[-4:] == pytest.approx(
        start_points(found)[-4:]
    )


def test_what_is_no_tower_is_grouped_and_left_as_bracing(tmp_path):
    result, found = prepared("truss18-shape", tmp_path)

    assert set(found.structure.group_roles) == {"bracing"}
    assert any("no legs found" in warning for warning in result.warnings)
    assert (
        found.structure.variables.names == load_problem("truss18-shape").structure.variables.names
    )


@pytest.mark.slow
def test_a_shipped_optimum_survives_the_round_trip():
    command = [sys.executable, "-m", "benchmarks.round_trip", "tower132-suspension"]
    command += ["--chains", "1", "--steps", "300"]

    result = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)

    assert result.returncode == 0 and "| 0 | 100.0 % |" in result.stdout, result
