import csv

import pytest
import yaml
from section_bars import CASES, bar, capacities, lightest

import towerray
from towerray.problem import compile_problem, stored_document

GRADED = {"file": "angles-european", "only": ["L80x8", "L90x9"], "grades": ["S355", "S275"]}


def test_a_steel_of_the_users_own(tmp_path):
    case = CASES / "field" / "own-steel.yaml"
    for problem in (case, towerray.export(case, format="truss", out=tmp_path / "again.yaml")):
        assert capacities(problem)["compression"] == pytest.approx(635.7, abs=0.1)
    assert towerray.check(case).grades == {"leg": "414/517 MPa"}


def test_a_pattern_gives_groups_their_own_steel():
    problem = yaml.safe_load((CASES / "usage" / "01-two-grades.yaml").read_text())
    problem["tower"]["groups"] = {"*.leg": {"material": {"fy": "60 ksi", "fu": "75 ksi"}}}
    compiled = compile_problem(problem)
    for each in (compiled, compile_problem(stored_document(compiled))):
        steels = {detail.material.grade for detail in each.sizing.details if detail.role == "leg"}
        assert "413.7/517.1 MPa" in steels


@pytest.mark.parametrize(
    ("grade", "section", "area", "fy"),
    [
        ("Q355", "L160x16", 4901, 355),
        ("Q355", "L160x17", 5188, 345),
        ("E350", "L200x19", 7274, 350),
        ("E350", "L200x20", 7635, 330),
        ("A572-60", "L200x20", 7635, 413.7),
        ("S460", "L200x20", 7635, 460),
    ],
)
def test_the_yield_stress_follows_the_thickness(grade, section, area, fy):
    found = capacities(bar(section=section, grade=grade))["tension"]
    assert found == pytest.approx(area * fy / 1e3, rel=3e-3)


def test_a_soft_metal_buckles_by_its_own_modulus():
    problem = bar(section="L80x8", eccentric_ends=0)
    problem["material"] = {"fy": "240 MPa", "fu": "290 MPa", "E": "70 GPa"}
    euler = 9.8696 * 70 * 1227 / (3000 / 15.6) ** 2
    assert 0.85 * euler < capacities(problem)["compression"] < euler


@pytest.mark.parametrize(
    ("material", "group", "message"),
    [
        ({"fy": "355 MPa"}, {}, "needs a tensile strength"),
        ({"fy": "355 MPa", "fu": "300 MPa"}, {}, "`fu` is below `fy`"),
        ({"grade": "S275", "fy": "300 MPa"}, {}, "has its own strengths"),
        ({"grade": "S275"}, {"material": {"fy": 0.3, "fu": 0.4, "E": 70}}, "only `fy` and `fu`"),
        ({"grade": "S275"}, {"material": {"fy": 0.3, "fu": 0.4}, "grade": "S355"}, "keep one"),
    ],
)
def test_a_doubtful_steel_is_refused(material, group, message):
    with pytest.raises(towerray.InputError, match=message):
        compile_problem(bar(**group) | {"material": material})


def test_a_strength_in_the_wrong_unit_is_refused():
    with pytest.raises(towerray.InputError, match=r"material.fy: in group bar, .*`355 MPa`"):
        compile_problem(bar(material={"fy": 355, "fu": 490}))


@pytest.mark.parametrize("rules", ["en1993", "asce10", "martinez2014"])
@pytest.mark.parametrize("grade", ["S275", "S355"])
def test_a_rows_grade_acts_as_the_groups_would(rules, grade):
    by_row = capacities(bar(900, rules=rules, catalog=GRADED, section=f"l 80x80x8 {grade}"))
    assert by_row == pytest.approx(capacities(bar(900, rules=rules, section="L80x8", grade=grade)))


def test_a_table_has_one_size_in_several_grades(tmp_path):
    rows = [f"L60x6,60,6,691,11.7,{grade}" for grade in ("S355J2", "a572 gr. 50", "")]
    table = tmp_path / "stock.csv"
    table.write_text("\n".join(["name,b (mm),t (mm),area (mm2),r_v (mm),Grade", *rows]))
    problem = compile_problem(bar(catalog={"file": str(table)}, section="L60x6"))
    for each in (problem, compile_problem(stored_document(problem))):
        assert each.sizing.catalog.labels == ("L60x6 S355", "L60x6 A572-50", "L60x6")
        assert each.sizing.start_sections.tolist() == [2]
    problem = compile_problem(bar(catalog={"file": str(table)}, section="2L60x6", grade="S355"))
    assert (
        compile_problem(stored_document(problem)).sizing.catalog.labels
        == problem.sizing.catalog.labels
    )
    table.write_text(table.read_text().replace("S355J2", "S356"))
    with pytest.raises(towerray.InputError, match=r"stock.csv:2: .*unknown grade 'S356'"):
        compile_problem(bar(catalog={"file": str(table)}))


def test_a_groups_grade_binds_the_choice():
    problem = bar(catalog=GRADED, grade="S275")
    check = towerray.check(problem, {"sections": {"bar": "L90x9 S355"}})
    assert [item.check for item in check.failures] == ["allowed sections"]
    with pytest.raises(towerray.InputError, match="meets the steel of group 'bar'"):
        compile_problem(bar(catalog=GRADED, grade="Q420"))
    with pytest.raises(towerray.InputError, match="'L80x8 S275' or 'L80x8 S355'"):
        compile_problem(bar(catalog=GRADED, section="L80x8") | {"material": {"grade": "S235"}})


@pytest.mark.slow
@pytest.mark.ci
def test_the_search_chooses_the_grade(tmp_path):
    # L80x8 yields at 337 kN in S275, and carries about 370 kN over 600 mm in S355.
    problem = bar(600, [-350], "martinez2014", GRADED)
    lightest(problem, tmp_path, steps=2000)
    best = tmp_path / "run" / "best.json"
    check = towerray.check(problem, best)
    assert check.feasible and check.design["sections"] == {"bar": "L80x8 S355"}
    assert check.grades == {"bar": "S355"}
    folder = towerray.export(problem, design=best, format="csv", out=tmp_path / "csv")
    bill = (folder / "bill-of-materials.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [(row["section"], row["grade"]) for row in csv.DictReader(bill)] == [("L80x8", "S355")]
