import csv

import openpyxl
import pytest
from small_problems import FORMULA, MARKUP, QUOTED, awkward_bracket, bracket

import towerray

SIZED = {"sections": {"tie": 5.0, "strut": 6.0}}


def csv_rows(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(path, name):
    header, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture(params=["csv", "xlsx"])
def exported(request, tmp_path):
    """A function from a problem to a reader of its tables."""

    def export(problem, design=None):
        out = tmp_path / f"out.{request.param}"
        towerray.export(problem, design, format=request.param, out=out)
        if request.param == "csv":
            return lambda name: csv_rows(out, name.replace(" ", "-"))
        return lambda name: sheet_rows(out, name.capitalize())

    return export


def numbers(rows, column):
    return [float(row[column]) for row in rows]


def test_the_tables_hold_the_hand_solution(exported):
    table = exported(bracket() | {"stability": False}, SIZED)
    members, checks, reactions = table("members"), table("checks"), table("reactions")

    assert numbers(members, "length (cm)") == pytest.approx([500, 400])
    assert numbers(members, "force: hang (kN)") == pytest.approx([50, -40])
    assert numbers(members, "utilisation: compression") == pytest.approx([0, 40 / 60])
    assert [(row["group"], row["check"], row["hypothesis"]) for row in checks] == [
        ("tie", "tension", "hang"),
        ("strut", "compression", "hang"),
    ]
    assert numbers(checks, "capacity") == pytest.approx([50, 60])
    assert numbers(table("bill of materials"), "weight (kg)") == pytest.approx([20, 19.2])
    assert numbers(reactions, "Rx (kN)") == pytest.approx([-40, 40, 0, -10])
    assert numbers(reactions, "Ry (kN)") == pytest.approx([30, 0, 0, 0])


def test_the_bill_of_materials_sums_to_the_weight(exported):
    bill = exported("tower220")("bill of materials")

    assert sum(numbers(bill, "weight (kg)")) == pytest.approx(
        towerray.check("tower220").weight, rel=1e-12
    )
    assert sum(numbers(bill, "members")) == 839


def test_a_failing_limit_outside_the_groups_is_listed_and_sets_the_verdict(exported):
    limits = [{"nodes": ["tip"], "directions": "y", "max": 0.01}]
    table = exported(bracket() | {"displacement_limits": limits})

    worst = table("checks")[0]

    assert (worst["place"], worst["check"], worst["unit"]) == ("node tip, y", "displacement", "cm")
    assert {"item": "verdict", "value": "INFEASIBLE"} in table("summary")


def test_names_stay_text_in_the_workbook(tmp_path):
    path = towerray.export(awkward_bracket(), format="xlsx", out=tmp_path / "a.xlsx")

    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]

    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {FORMULA, MARKUP, QUOTED, QUOTED + MARKUP} <= {c.value for c in cells}


def test_names_stay_text_in_the_csv_files(tmp_path):
    folder = towerray.export(awkward_bracket(), format="csv", out=tmp_path / "tables")

    members = csv_rows(folder, "members")
    tables = [csv_rows(folder, path.stem) for path in folder.iterdir()]

    assert [(row["group"], row["to"]) for row in members] == [(MARKUP, QUOTED), ("'=1+1", QUOTED)]
    assert not [cell for t in tables for row in t for cell in row.values() if cell.startswith("=")]


def test_csv_files_are_written_only_if_none_is_in_the_way(tmp_path):
    (tmp_path / "reactions.csv").write_text("mine")

    with pytest.raises(towerray.InputError, match="reactions.csv already exists"):
        towerray.export(bracket(), format="csv", out=tmp_path)

    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_sections_loads_and_displacements_hold_the_hand_solution(exported):
    table = exported(bracket(), SIZED)
    modulus = towerray.check(bracket()).basic_tower.problem.sizing.material.modulus

    assert numbers(table("sections"), "A (mm²)") == pytest.approx([500, 600])
    assert numbers(table("sections"), "L (mm)") == pytest.approx([5000, 4000])
    assert numbers(table("loads"), "total Fy (kN)") == pytest.approx([-30, 0])
    # The strut shortens by N·L/(E·A).
    shortening = 100 * 40e3 * 4 / (modulus * 6e-4)
    assert numbers(table("displacements"), "ux (cm)")[0] == pytest.approx(-shortening)
