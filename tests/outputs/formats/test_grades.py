import csv
from pathlib import Path

import ezdxf
import openpyxl
import pytest

import towerray

TWO_GRADES = Path(__file__).parents[2] / "data/cases/usage/01-two-grades.yaml"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_one_section_in_two_grades_is_two_orders(tmp_path):
    folder = towerray.export(TWO_GRADES, format="csv", out=tmp_path / "csv")
    bill = [(row["section"], row["grade"]) for row in rows(folder / "bill-of-materials.csv")]
    assert bill == [("L60x6", "S275"), ("L60x6", "S355")]


@pytest.mark.parametrize(
    ("problem", "legs", "others"),
    [
        (TWO_GRADES, "S355", "S275"),
        pytest.param("tower132-suspension", "S355", "S275", marks=pytest.mark.slow),
        pytest.param("tower138-us", "A572-50", "A36", marks=[pytest.mark.slow, pytest.mark.ci]),
    ],
)
def test_every_export_names_the_grades(tmp_path, problem, legs, others):
    def exported(format):
        return towerray.export(problem, format=format, out=tmp_path / f"tower.{format}")

    check = towerray.check(problem)
    printed, leg = check.as_dict(), f"{check.design['sections']['m1.leg']} {legs}"
    assert printed["grades"]["m1.leg"] == legs and set(printed["grades"].values()) == {legs, others}
    for item in printed["members"] + printed["governing"]:
        assert item["grade"] == printed["grades"].get(item["group"])

    folder, book = exported("csv"), openpyxl.load_workbook(exported("xlsx"))
    bill = rows(folder / "bill-of-materials.csv")
    for grade in (legs, others):
        members = [row for row in rows(folder / "members.csv") if row["grade"] == grade]
        assert sum(int(row["members"]) for row in bill if row["grade"] == grade) == len(members)
    for sheet in ("Members", "Checks", "Bill of materials"):
        header = [cell.value for cell in book[sheet][1]]
        assert header[header.index("section") + 1] == "grade"
    summary = [value for _, value in book["Summary"].values]
    assert printed["unverified"] and set(printed["unverified"]) <= set(summary)

    drawing = exported("dxf")
    assert ezdxf.readfile(drawing).layers.get("m1.leg").description == f"{leg}, group m1.leg"
    imported = towerray.import_dxf(drawing, out=tmp_path / "imported.yaml")
    assert imported.counts["groups"] == check.counts["groups"]
    assert f"'m1.leg': '{leg}'" in exported("opensees").read_text()
    assert f"m1.leg: {leg}" in exported("svg").read_text()


def test_the_grades_of_a_design_file_are_not_read():
    design = towerray.check(TWO_GRADES).design | {"grades": {"m1.leg": "S460"}}
    assert towerray.check(TWO_GRADES, design).grades["m1.leg"] == "S355"


def test_listed_bolts_come_with_their_utilisation():
    check = towerray.check(TWO_GRADES)
    listed = [item for item in check.governing if item.bolts]
    assert listed
    assert all(item.bolt_utilisation == check.bolts[item.group]["utilisation"] for item in listed)
