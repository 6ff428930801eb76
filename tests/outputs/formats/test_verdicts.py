"""Every format says that a failing design fails."""

import json
import re

import openpyxl
import pytest

import towerray
from towerray.outputs.formats.registry import FORMATS

MAST = {
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S355"},
    "rules": "en1993",
    "catalog": {"file": "angles-european", "only": ["L100x10"]},
    "stability": False,
    "hypotheses": {"wind": {"peak": [2, 0, -1]}},
    "tower": {
        "base": {"width": 1.5},
        "modules": [{"type": "x", "height": 2, "width": 1}, {"type": "peak", "height": 1.5}],
    },
}
OVERLOADED = MAST | {"hypotheses": {"wind": {"peak": [900, 0, -1]}}}
UNRESOLVED = MAST | {"unresolved": ["the wind was dropped"]}


def says_it_fails(document, form, path):
    towerray.export(document, format=form, out=path)
    if form == "xlsx":
        text = str(list(openpyxl.load_workbook(path.open("rb"))["Summary"].values))
    else:
        text = (path / "summary.csv" if form == "csv" else path).read_text(encoding="utf-8")
    return bool(re.search("FAILS|INFEASIBLE|[Ii]nfeasible|, fails", text))


@pytest.mark.parametrize("form", FORMATS)
def test_only_a_failing_design_is_said_to_fail(form, tmp_path):
    assert not says_it_fails(MAST, form, tmp_path / "sound")
    assert says_it_fails(OVERLOADED, form, tmp_path / "overloaded")
    assert says_it_fails(UNRESOLVED, form, tmp_path / "unresolved")


def test_the_model_has_a_flag_for_programs(tmp_path):
    path = towerray.export(OVERLOADED, format="model", out=tmp_path / "model.json")
    assert json.loads(path.read_text(encoding="utf-8"))["feasible"] is False
