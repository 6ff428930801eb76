"""A file is read once. Whatever is compiled from it keeps what reading it found."""

import json
import pickle
import shutil
from dataclasses import FrozenInstanceError
from pathlib import Path

import numpy as np
import pytest
import yaml
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.problem import (
    compile_problem,
    compiler,
    design_document,
    documents,
    load_problem,
    reading,
    stored_document,
)
from towerray.problem.choices import chosen_problem, optional_groups
from towerray.problem.layouts.space import layout_space
from towerray.problem.specification import specification_of

CASES = Path(__file__).parents[1] / "data" / "cases" / "typing"
FAMILY = {"body_extensions": [0, 1.5]}
FREE = {"layout": "free"}


def document(**tower_keys):
    content = yaml.safe_load((CASES / "lost-warning.yaml").read_text())
    del content["tower"]["body_extensions"]
    content["tower"] |= tower_keys
    return content | {"stability": False}


def compiled(**tower_keys):
    loads = {"wind": {"peak": [10, 0, -5]}}
    return compile_problem(document(**tower_keys) | {"hypotheses": loads})


def own_layout(problem):
    return {"layout": layout_space(specification_of(problem)).given.as_dict()}


@pytest.mark.parametrize("keys", [{}, FAMILY, FREE, FAMILY | FREE], ids=str)
def test_an_unread_column_of_factors_reaches_the_report(tmp_path, keys):
    shutil.copy(CASES / "loads.csv", tmp_path)
    file, design, report = (tmp_path / name for name in ("t.yaml", "design.json", "report.html"))
    file.write_text(yaml.safe_dump(document(**keys)))
    problem = load_problem(file)
    if "layout" in keys:
        problem = chosen_problem(problem, own_layout(problem))
    design.write_text(json.dumps(design_document(problem, problem.start_design())))

    arguments = ["check", file, "--design", design, "--report", report]
    result = CliRunner().invoke(app, list(map(str, arguments)))

    assert result.exit_code == 1
    assert "columns not read: 'factor'" in " ".join(result.output.split())
    assert "columns not read: &#39;factor&#39;" in report.read_text()


def test_a_layout_and_a_variant_keep_the_notes_of_their_file():
    family = compiled(
        leg_extensions=[0, 1],
        start={"wx0": 3},
        modules=[
            {"type": "x", "height": 9, "panels": 3, "width": 1.4},
            {"type": "peak", "height": 2},
        ],
    )
    note = "The lowest panels are replaced by one k, to carry the extensions."
    laid_out = chosen_problem(family, own_layout(family))
    variant = compiler.compile_variant(laid_out, laid_out.family.variants[1])
    assert [problem.notes.count(note) for problem in (family, laid_out, variant)] == [1, 1, 1]


def test_a_tower_without_an_optional_group_keeps_the_warnings_of_its_modules():
    modules = [
        {"type": "x", "height": 3, "width": 3, "plan": "diagonal"},
        {"type": "x", "height": 6, "panels": 2, "width": 1.4},
        {"type": "peak", "height": 2},
    ]
    whole = compiled(modules=modules, bends=[2], groups={"m1.plan*": {"optional": True}})
    problem = chosen_problem(whole, {"left_out": optional_groups(whole)})
    assert problem.left_out
    assert any("width: 3 is ignored" in warning for warning in problem.warnings)


def test_a_layout_trial_reads_builds_and_writes_nothing_again(monkeypatch):
    problem = compiled(**FREE)
    choice = own_layout(problem)
    for module, name in (
        (reading, "valid_parts"),
        (compiler, "build_catalog"),
        (documents, "_entries"),
    ):
        monkeypatch.delattr(module, name)
    trial = chosen_problem(problem, choice, basic=True)
    assert trial.layout == choice["layout"]
    assert trial.sizing.catalog is problem.sizing.catalog


def test_equal_files_have_equal_specifications_that_cannot_be_changed():
    family = compiled(**FAMILY)
    stored = compile_problem(json.loads(json.dumps(stored_document(family))))
    assert len({family.specification, stored.specification}) == 1
    assert family.specification != compiled(body_extensions=[0, 3]).specification
    with pytest.raises(FrozenInstanceError):
        family.specification.notes = ()


def test_a_pickled_problem_compiles_its_variants():
    family = load_problem("family132")
    copy = pickle.loads(pickle.dumps(family))
    one, other = (compiler.compile_variant(p, p.family.variants[1]) for p in (family, copy))
    np.testing.assert_array_equal(one.loading.loads, other.loading.loads)
    assert stored_document(one) == stored_document(other)


def test_each_group_knows_its_module_even_with_a_point_in_its_name():
    structure = compiled(**FAMILY).structure
    modules = dict(zip(structure.group_names, structure.group_modules, strict=True))
    assert (modules["m1.leg"], modules["body+1.5.leg"]) == ("m1", "body+1.5")
    assert set(modules.values()) == {"m1", "m2", "m3", "body+1.5"}


def test_leaving_out_every_group_is_refused():
    problem = compiled(groups={"*": {"optional": True}})
    with pytest.raises(towerray.InputError, match="none that is left reaches a support"):
        chosen_problem(problem, {"left_out": list(problem.structure.group_names)})
