import re

import numpy as np
import pytest
import yaml

import towerray
from towerray.mechanics.reference import nodal_loads, solve
from towerray.problem import example_names, example_text, load_problem
from towerray.problem.variants import tower_of

LARGE = ("family132", "tower132-suspension", "tower138-us", "tower220", "tower220-practical")
TRIPOD = {
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S275"},
    "self_weight": True,
    "rules": "en1993",
    "catalog": "angles-european",
    "hypotheses": {"wind": {"top": [3, 4, -5]}},
    "safety_factors": {"wind": 1.5},
    "truss": {
        "nodes": {"a": [1, 0, 0], "b": [-1, 1, 0], "c": [-1, -1, 0], "top": [0, 0.5, 3]},
        "supports": dict.fromkeys("abc", "xyz"),
        "groups": {
            "one": {"role": "leg", "section": "L60x6", "grade": "S355", "members": [["a", "top"]]},
            "two": {"role": "bracing", "section": "L70x7", "members": [["b", "top"], ["c", "top"]]},
        },
    },
}


def round_trip(source, folder, variant=None):
    model = towerray.export(source, format="staad", out=folder / "model.std", variant=variant)
    imported = towerray.import_staad(model)
    return model.read_text(encoding="ascii"), imported, load_problem(imported.path)


@pytest.mark.parametrize(
    "example",
    [
        pytest.param(name, marks=[pytest.mark.slow, pytest.mark.ci] if name in LARGE else [])
        for name in example_names()
    ],
)
def test_export_and_import_give_the_same_forces(example, tmp_path):
    document = yaml.safe_load(example_text(example)) | {"stability": False}
    problem, variant = load_problem(example), None
    if problem.family:  # a file holds one tower
        variant = problem.family.variants[-1]
        problem, variant = tower_of(problem, variant).problem, variant.name
    text, imported, back = round_trip(document, tmp_path, variant)
    first, second = (solve(each, each.start_design()) for each in (problem, back))

    for name in ("forces", "reactions"):
        expected = getattr(first, name)
        assert getattr(second, name) == pytest.approx(expected, abs=1e-8 * abs(expected).max())
    # STAAD has no holds, so the members alone must balance the loads.
    design = back.start_design()
    pulls = second.forces[:, :, None] * back.structure.directions(design.values)
    left_over = nodal_loads(back, design) + second.reactions
    np.add.at(left_over, (slice(None), back.structure.ends[:, 0]), pulls)
    np.add.at(left_over, (slice(None), back.structure.ends[:, 1]), -pulls)
    assert abs(left_over).max() < 1e-8 * abs(first.forces).max()
    assert back.loading.safety_factors == pytest.approx(problem.loading.safety_factors)
    masses = [each.member_masses(each.start_design()) for each in (problem, back)]
    assert masses[1] == pytest.approx(masses[0])
    assert max(map(len, text.splitlines())) <= 79
    if example in LARGE:
        assert back.structure.group_roles == problem.structure.group_roles
        assert not imported.warnings


def test_the_file_says_what_staad_expects(tmp_path):
    text, _, back = round_trip(TRIPOD, tmp_path)
    for lines in (
        "UNIT METER KNS\nJOINT COORDINATES\n1 1 0 0\n2 -1 0 -1\n3 -1 0 1\n4 0 3 -0.5\n",
        "START USER TABLE\nTABLE 1\nGENERAL\nL60X60X6\n0.0006909 0.06 0.006 0.06 0.006 ",
        "MEMBER PROPERTY\n1 UPTABLE 1 L60X60X6\n2 TO 3 UPTABLE 1 L70X70X7\n",
        "E 210000000\nPOISSON 0.3\nDENSITY 76.9822025\nTYPE STEEL\nSTRENGTH FY 355000 FU 490000\n",
        "MEMBER TRUSS\n1 TO 3\nSUPPORTS\n1 PINNED\n",
        "SELFWEIGHT Y -1\nJOINT LOAD\n4 FX 3 FY -5 FZ -4\n",
        "LOAD COMB 2 SAFETY FACTOR ON LOAD 1\n1 1.5\n",
    ):
        assert lines in text
    assert [detail.material.grade for detail in back.sizing.details[:2]] == ["S355", "S275"]
    assert back.loading.self_weight


def test_tension_only_members_are_factored_by_repeating_the_load(tmp_path):
    groups = TRIPOD["truss"]["groups"]
    groups = groups | {"two": groups["two"] | {"tension_only": True}}
    pulled = {"hypotheses": {"wind": {"top": [9, 1, 0]}}}
    document = TRIPOD | pulled | {"truss": TRIPOD["truss"] | {"groups": groups}}
    text, _, back = round_trip(document, tmp_path)

    assert "MEMBER TENSION\n2 TO 3\n" in text and "REPEAT LOAD\n1 1.5\n" in text
    assert "LOAD COMB" not in text
    assert [back.sizing.details[d].tension_only for d in back.sizing.member_detail] == [
        False,
        True,
        True,
    ]
    assert back.loading.safety_factors.tolist() == [1.5]


def test_no_load_acts_where_a_held_joint_is_free(tmp_path):
    """STAAD has no holds, so the members alone must balance every load of the file."""
    nodes = TRIPOD["truss"]["nodes"] | {"splice": [0.75, 0.125, 0.75]}
    groups = TRIPOD["truss"]["groups"]
    groups = groups | {"one": groups["one"] | {"members": [["a", "splice"], ["splice", "top"]]}}
    document = TRIPOD | {"truss": TRIPOD["truss"] | {"nodes": nodes, "groups": groups}}
    text, _, back = round_trip(document, tmp_path)

    assert "\nSELFWEIGHT" not in text
    load = back.loading.loads[0, back.structure.node_names.index("5")]
    assert np.cross(load, [-1, 0.5, 3]) == pytest.approx(0, abs=1e-9) and load[2] < 0
    weight = 9.80665 * back.member_masses(back.start_design()).sum()
    assert back.loading.loads[0].sum(axis=0) == pytest.approx([3000, 4000, -5000 - weight])


def test_a_name_never_becomes_a_command(tmp_path):
    names = ["x; FINISH", "-X wind -", "a\nFINISH", "<! 覆冰", "long " * 30]
    groups = dict(zip(["主材; END", "斜材; END"], TRIPOD["truss"]["groups"].values(), strict=True))
    document = TRIPOD | {
        "name": "\n".join(names),
        "hypotheses": {name: {"top": [at, 0, -1]} for at, name in enumerate(names)},
        "safety_factors": {},
        "truss": TRIPOD["truss"] | {"groups": groups},
    }
    text, imported, back = round_trip(document, tmp_path)

    assert back.loading.loads[:, 3, 0] == pytest.approx([0, 1e3, 2e3, 3e3, 4e3])
    assert back.structure.group_roles == ("leg", "bracing") and not imported.warnings
    assert not re.search(r";|<!", text) and "TITLE -X wind\n" in text


@pytest.mark.parametrize("section", ["L60x6", "2L60x6", "2L60x6 cruciform"])
def test_a_built_in_angle_comes_back_from_the_user_table(section, tmp_path):
    groups = TRIPOD["truss"]["groups"]
    groups = groups | {"one": groups["one"] | {"section": section}}
    catalog = {"file": "angles-european", "double": ["back-to-back", "cruciform"], "gap": 0.012}
    document = TRIPOD | {"catalog": catalog, "truss": TRIPOD["truss"] | {"groups": groups}}
    _, imported, _ = round_trip(document, tmp_path)

    there, back = towerray.check(document), towerray.check(imported.path)
    assert list(back.design["sections"].values()) == [section, "L70x7"]
    assert back.max_utilisation == pytest.approx(there.max_utilisation)
