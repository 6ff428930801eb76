"""What `prepare` keeps of a file, what it refuses, and the how-to page."""

import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from drawn_towers import USAGE, drawing_of, groups, prepared, roles, stacked, start_points
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.problem import load_problem, stored_document

TESTS = Path(__file__).parents[2]
MODULES = [
    {"type": "x", "height": 4},
    {"type": "super-x", "height": 3, "width": 2},
    {"type": "short-arm", "height": 1.5, "arm": 4},
    {"type": "peak", "height": 2},
]
TOWER = stacked(MODULES, bends=[2, 3])


def split(document, name, chosen, **options):
    """Move some members of a drawing to a group of their own."""
    every = document["truss"]["groups"]
    members = every["0"]["members"]
    every[name] = {"role": "bracing", **options, "members": [m for m in members if chosen(m)]}
    every["0"]["members"] = [member for member in members if not chosen(member)]
    return document


def test_sections_options_and_links_stay_with_their_members(tmp_path):
    document = split(drawing_of(TOWER), "odd", lambda m: "L0.0" in m, fixed="L90x8", grade="S355")
    document = split(document, "arm", lambda m: "m3.left" in m)
    document["fabrication"] = {"same_section": [["ar?"], ["m2.leg", "m3.leg"]]}
    document["truss"]["clearances"] = [{"node": "m3.left", "distance": 0.3, "ignore": ["arm"]}]

    result, found = prepared(document, tmp_path)

    drawn = towerray.check(document | {"fabrication": None})
    assert towerray.check(result.path).weight == pytest.approx(drawn.weight)
    entries, name = stored_document(found)["truss"]["groups"], groups(found)
    assert {m for m in name if entries[name[m]].get("grade")} == {m for m in name if "L0.0" in m}
    at_tip = {name[m] for m in name if "m3.left" in m}
    assert not at_tip & {name[m] for m in name if "m3.right" in m}
    linked = stored_document(found)["fabrication"]["same_section"]
    assert (set(linked[0]), linked[1]) == (at_tip, ["m2.leg", "m3.leg"])
    assert set(stored_document(found)["truss"]["clearances"][0]["ignore"]) == at_tip


def test_the_files_own_roles_are_kept_and_doubts_are_named(tmp_path):
    document = split(drawing_of(TOWER), "odd", lambda m: m == ["L0.0", "L1.1"], role="redundant")

    result, found = prepared(document, tmp_path)

    assert roles(found)[frozenset(["L0.0", "L1.1"])] == "redundant"
    assert any("another role" in w and "m1.diagonal" in w for w in result.warnings)


def test_the_files_own_groups_can_be_kept(tmp_path):
    document = split(drawing_of(TOWER), "top", lambda m: "peak" in m)

    result, found = prepared(document, tmp_path, keep_groups=True)

    assert dict(zip(found.structure.group_names, found.structure.group_roles, strict=True)) == {
        "0": "bracing",
        "top": "leg",
    }
    assert any("mix legs" in warning and "'0'" in warning for warning in result.warnings)
    assert len(found.structure.variables.names) == 3


def test_a_problem_that_is_ready_loses_nothing(tmp_path):
    source = USAGE / "waist-by-nodes.yaml"

    _, found = prepared(source, tmp_path, keep_groups=True)

    assert stored_document(found) == stored_document(load_problem(source))


def test_names_stay_as_typed(tmp_path):
    odd = dict(
        zip(
            TOWER.structure.node_names,
            ["007", "1e5", "4.10", "5.0", "true", "-0", "no"],
            strict=False,
        )
    )
    text = json.dumps(drawing_of(TOWER))
    for name, other in odd.items():
        text = text.replace(f'"{name}"', f'"{other}"')

    _, found = prepared(json.loads(text), tmp_path)

    assert found.structure.node_names == tuple(
        odd.get(name, name) for name in TOWER.structure.node_names
    )


def test_aligning_moves_the_tower_and_turns_its_loads(tmp_path):
    load = [10 * np.cos(np.radians(70)), 10 * np.sin(np.radians(70)), -3]
    document = drawing_of(TOWER, turn=70, shift=(40, 50, 6))
    document["hypotheses"] = {"wind": {"peak": load}}

    result, _ = prepared(document, tmp_path)
    _, found = prepared(document | {"mirror": "xy"}, tmp_path, align=True)

    assert any("--align" in warning for warning in result.warnings) and not result.counts["faces"]
    assert start_points(found) == pytest.approx(start_points(TOWER), abs=1e-6)
    assert found.loading.loads[0, found.structure.node_names.index("peak")] == pytest.approx(
        [1e4, 0, -3e3], abs=1e-3
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": "5 kg"}, "--tolerance: got '5 kg'"),
        ({"tolerance": "2m"}, "a fifth of the shortest member"),
        ({"bends": "all"}, "--bends: got 'all'"),
        ({"align": True, "keep_geometry": True}, "leave one out"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, options, message):
    with pytest.raises(towerray.InputError, match=message):
        prepared(drawing_of(TOWER), tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_a_stack_of_modules_and_the_file_itself_are_refused(tmp_path):
    source = tmp_path / "drawn.yaml"
    source.write_text(text := yaml.safe_dump(drawing_of(TOWER)))

    with pytest.raises(towerray.InputError, match="optimize it as it is"):
        towerray.prepare("tower220", tmp_path / "out.yaml")
    with pytest.raises(towerray.InputError, match="is the problem itself"):
        towerray.prepare(source, source, overwrite=True)
    assert source.read_text() == text


@pytest.mark.slow
@pytest.mark.ci
def test_the_how_to_page_leads_to_a_lighter_tower(tmp_path, monkeypatch):
    page = (TESTS.parent / "docs" / "importing.md").read_text()
    commands = re.findall(r"^towerray (.*)$", page, re.MULTILINE)
    loads = yaml.safe_load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    monkeypatch.chdir(tmp_path)
    shutil.copy(TESTS / "data" / "cases" / "field" / "one-layer.dxf", "tower.dxf")

    assert [command.split()[0] for command in commands] == [
        "import",
        "prepare",
        "optimize",
        "export",
    ]
    for command in map(shlex.split, commands):
        short = ["--workers", "0", "--chains", "1", "--steps", "200"] * (command[0] == "optimize")
        result = CliRunner().invoke(app, command + short)
        assert result.exit_code == 0, result.output
        if command[0] == "import":
            drawn = yaml.safe_load(Path("tower.yaml").read_text()) | loads
            Path("tower.yaml").write_text(yaml.safe_dump(drawn))
        if command[0] == "prepare":  # the reader settles and deletes each entry
            ready = yaml.safe_load(Path("ready.yaml").read_text())
            assert ready.pop("unresolved")
            Path("ready.yaml").write_text(yaml.safe_dump(ready))

    del drawn["unresolved"]
    plain = towerray.optimize(drawn | {"body_wind": None}, workers=0, chains=1, steps=50)
    lighter = towerray.check("ready.yaml", "lighter/best.json")
    assert lighter.feasible and lighter.weight < 0.7 * plain.weight
    assert Path("lighter.dxf").stat().st_size
