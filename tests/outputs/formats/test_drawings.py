from xml.etree import ElementTree

import ezdxf
import pytest
from small_problems import FORMULA, MARKUP, awkward_bracket, started_bracket
from worked_towers import sized_tower

import towerray
from towerray.outputs.drawing.palette import FAILING
from towerray.outputs.formats.dxf import layer_names


def audited(problem, folder):
    drawing = ezdxf.readfile(towerray.export(problem, format="dxf", out=folder / "a.dxf"))
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    return drawing


def test_the_tower_is_a_sound_dxf_with_a_layer_for_each_group(tmp_path):
    drawing = audited("tower220", tmp_path)
    lines = drawing.modelspace().query("LINE")

    assert (len(lines), len({line.dxf.layer for line in lines})) == (839, 77)
    assert drawing.layers.get("m1.leg").description == "L250x20 S275, group m1.leg"
    assert max(line.dxf.end.z for line in lines) == pytest.approx(64.993)
    assert drawing.units == ezdxf.units.M


def test_names_stay_text_in_the_dxf(tmp_path):
    drawing = audited(awkward_bracket(), tmp_path)
    tie, strut = drawing.modelspace()

    assert (tie.dxf.start, tie.dxf.end, drawing.units) == ((0, 300, 0), (400, 0, 0), ezdxf.units.CM)
    assert drawing.layers.get(tie.dxf.layer).description.endswith(MARKUP)
    assert drawing.layers.get(strut.dxf.layer).description.endswith(FORMULA)
    assert drawing.header.custom_vars.get("Problem").endswith(MARKUP)


def test_groups_never_share_a_layer():
    names = layer_names(["a/b", "a:b", "Leg", "leg", "0", "año"])

    assert names == ["a_b", "a_b-2", "Leg", "leg-2", "0-2", "año"]


@pytest.mark.parametrize(("tie", "failing"), [(5.0, 0), (4.0, 1)])
def test_the_picture_shows_a_failing_member_and_claims_no_saving_for_it(tmp_path, tie, failing):
    design = {"sections": {"tie": tie, "strut": 4.0}}

    path = towerray.export(started_bracket(), design, format="svg", out=tmp_path / "a.svg")

    red = [e for e in ElementTree.parse(path).iter() if e.get("stroke") == FAILING]
    assert len(red) == 1 + failing  # the legend has one
    assert ("% lighter" in path.read_text()) == (not failing)


def test_the_views_are_dimensioned_and_the_drawing_imports_as_the_same_truss(tmp_path):
    problem = sized_tower("en1993", stability=False)
    check, sheet = towerray.check(problem), audited(problem, tmp_path).layouts.get("Views")

    sizes = {
        text.text
        for size in sheet.query("DIMENSION")
        for text in size.get_geometry_block().query("MTEXT")
    }
    texts = {text.dxf.text for text in sheet.query("TEXT")}
    imported = towerray.import_dxf(tmp_path / "a.dxf", out=tmp_path / "again.yaml")

    assert {"16.000", "8.000", "4.000"} <= sizes  # the height, the arms and the base
    assert {"Elevation x-z", "Plan of the supports", "1  m1.leg: L100x10 S275"} <= texts
    for kind in ("nodes", "members", "groups"):
        assert imported.counts[kind] == check.counts[kind]
