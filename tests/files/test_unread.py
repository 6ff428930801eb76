"""What a table holds beyond its known columns blocks a pass, unless it is harmless or ignored."""

import shutil
from pathlib import Path

import openpyxl
import pytest
import yaml

import towerray
from towerray.problem import load_problem

CASES = Path(__file__).parents[1] / "data" / "cases"
LOADS = [["hypothesis", "node", "Fx", "Fy"], ["down", "top", 0, -20]]
NODES = [["node", "x", "y"], ["a", 0, 0], ["b", 96, 0], ["top", 48, 64]]
MEMBERS = [["from", "to", "group", "role"], *([n, "top", "struts", "bracing"] for n in "ab")]
STOCK = [["name", "A", "b", "t", "rx", "rz"], ["L3X3X1/4", 1.44, 3, 0.25, 0.926, 0.585]]
# The titles of AISC's Shapes Database, as far as the radii, and a few of the rest
AISC_TITLES = (
    "EDI_Std_Nomenclature AISC_Manual_Label W A d ddet Ht h OD bf bfdet B b ID tw twdet twdet/2 "
    "tf tfdet t tnom tdes kdes kdet k1 x y eo xp yp b/t Ix Zx Sx rx Iy Zy Sy ry Iz rz Sz J Cw C "
    "ro H tan(α) Iw zA wC rts PA PB T WGi"
)
AISC = AISC_TITLES.split()


def struts(**keys):
    """The two struts of bare-titles.yaml, with AISC's built-in angles."""
    document = yaml.safe_load((CASES / "imports" / "bare-titles.yaml").read_text())
    return document | {"catalog": "angles-aisc", "self_weight": False} | keys


def slenderness(check):
    return check.basic_tower.member_checks["member slenderness"].utilisation.max()


def saved(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return str(path)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return str(path)


def with_column(rows, title, value):
    return [[*rows[0], title], *([*row, value] for row in rows[1:])]


def with_table(kind, entry):
    document = struts()
    if kind == "members":
        document["truss"]["groups"] = {"struts": {"section": "L3X3X1/4"}}
    holder = document["truss"] if kind in ("nodes", "members") else document
    holder[kind] = entry | {"units": {"length": "in"}}
    return document


ROWS = {"hypotheses": LOADS, "nodes": NODES, "members": MEMBERS, "catalog": STOCK}


@pytest.mark.parametrize(
    ("kind", "title", "value"),
    [
        ("hypotheses", "factor", 1.5),
        ("hypotheses", "Mz", 4),
        ("hypotheses", "%", 150),
        ("hypotheses", "number of cables", 2),
        ("nodes", "settlement", 0.5),
        ("members", "K", 2),
        ("members", "buckling length", 160),
        ("members", "grade", "A36"),
        ("catalog", "fy", 33),
        ("catalog", "E", 10000),
        ("catalog", "Elastic modulus (GPa)", 70),
        ("catalog", "net area (in2)", 1.1),
        ("catalog", "corrosion (mm)", 1),
    ],
)
def test_an_unknown_column_blocks_a_pass_until_it_is_ignored(kind, title, value, tmp_path):
    entry = {"file": saved(tmp_path / "table.csv", with_column(ROWS[kind], title, value))}
    check = towerray.check(with_table(kind, entry))
    (unresolved,) = check.unresolved
    assert not check.feasible and f"columns not read: {title!r}" in unresolved
    assert f"ignore: [{title!r}]" in unresolved
    assert towerray.check(with_table(kind, entry | {"ignore": [title]})).feasible


@pytest.mark.parametrize(
    ("kind", "titles"),
    [
        ("hypotheses", "Notes;Observación;Phase;Mz (kNm)"),
        ("nodes", "Description;Level"),
        ("members", "Member No.;Length (in);Weight"),
        ("catalog", "G (kg/m);r2 (mm);Iy (cm4);Wel.y (cm3);I_u (cm4);zs (cm);u1 (cm);AL (m2/m)"),
        ("catalog", "Mass per metre;Toe radius;Second moment of area y-y (cm4);Zx;J;Cw;tan α;kdes"),
    ],
)
def test_remarks_and_published_properties_block_nothing(kind, titles, tmp_path):
    rows = ROWS[kind]
    for title in titles.split(";"):
        rows = with_column(rows, title, 0 if kind == "hypotheses" else 2.5)
    check = towerray.check(with_table(kind, {"file": saved(tmp_path / "table.csv", rows)}))
    assert check.feasible and any("columns not read" in note for note in check.notes)


def test_a_column_that_another_table_reads_is_not_unread(tmp_path):
    rows = [["node", "x", "y", "fixed x"], *([*row, 1] for row in NODES[1:])]
    rows = with_column(rows, "fix y", 1)
    rows[3][3:] = 0, 0
    file, document = saved(tmp_path / "joints.csv", rows), struts()
    supports = {"file": file, "columns": {"x": "fixed x", "y": "fix y"}}
    document["truss"] |= {"nodes": file, "supports": supports}
    assert towerray.check(document).feasible


def test_a_figure_above_the_header_blocks_a_pass(tmp_path):
    file = saved(tmp_path / "loads.csv", [["Tower 7"], ["Rev.", 3], ["Load factor", 1.5], *LOADS])
    (unresolved,) = towerray.check(struts(hypotheses=file)).unresolved
    assert "rows above the header not read: 'row 3';" in unresolved
    assert towerray.check(struts(hypotheses={"file": file, "ignore": ["row 3"]})).feasible


def test_a_sheet_that_was_passed_over_blocks_a_pass(tmp_path):
    sheets = {"Loads": LOADS, "Ice": LOADS, "Factors": [["down", 1.5]], "Notes": [["Rev.", 3]]}
    file = workbook(tmp_path / "tower.xlsx", Nodes=NODES, **sheets)
    document = struts(hypotheses=file)
    document["truss"]["nodes"] = {"file": file, "sheet": "Nodes"}
    (unresolved,) = towerray.check(document).unresolved
    assert "sheets not read: 'Ice', 'Factors';" in unresolved
    for choice in ({"sheet": "Loads"}, {"ignore": ["ice", "Factors"]}):
        assert towerray.check(document | {"hypotheses": {"file": file} | choice}).feasible


def test_one_tower_a_family_and_a_free_layout_leave_the_same_unresolved(tmp_path):
    shutil.copy(CASES / "typing" / "loads.csv", tmp_path)
    family = yaml.safe_load((CASES / "typing" / "lost-warning.yaml").read_text())
    one = {key: part for key, part in family["tower"].items() if key != "body_extensions"}
    file = tmp_path / "tower.yaml"
    for tower in (family["tower"], one, one | {"layout": "free"}):
        file.write_text(yaml.safe_dump(family | {"tower": tower, "stability": False}))
        (entry,) = towerray.check(file).unresolved
        assert entry.startswith("hypotheses: loads.csv: columns not read: 'factor';")
        with pytest.raises(towerray.InputError, match="unresolved.*'factor'"):
            towerray.optimize(file, out=tmp_path / "run", workers=0)
    for form in ("tower", "truss"):
        copy = towerray.export(file, format=form, out=tmp_path / f"as-{form}.yaml")
        assert load_problem(copy).unresolved == (entry,)


def test_prepare_keeps_what_a_table_left_unresolved(tmp_path):
    file = saved(tmp_path / "loads.csv", with_column(LOADS, "factor", 1.5))
    prepared = towerray.prepare(struts(hypotheses=file), tmp_path / "ready.yaml")
    assert "'factor'" in load_problem(prepared.path).unresolved[0]


@pytest.mark.parametrize("units", [{"length": "in"}, "in"])
def test_a_key_gives_the_units_of_bare_titles(units):
    with pytest.raises(towerray.InputError, match=r"A: needs its unit.*units: \{length: in\}"):
        towerray.check(CASES / "imports" / "bare-titles.yaml")
    catalog = {"file": str(CASES / "imports" / "bare-titles.csv"), "columns": {"name": "Label"}}
    check = towerray.check(struts(catalog=catalog | {"units": units}))
    assert check.feasible and check.weight == pytest.approx(65.3, abs=0.05)
    assert slenderness(check) == pytest.approx(0.684, abs=5e-4)  # 80 in / 0.585 in / 200


def test_a_title_with_its_own_unit_keeps_it(tmp_path):
    rows = [["Loads in daN"], ["hypothesis", "node", "Fx (kN)", "Fy"], ["down", "top", 3, -2000]]
    entry = {"file": saved(tmp_path / "loads.csv", rows), "units": "daN"}
    loads = towerray.check(struts(hypotheses=entry)).basic_tower.problem.loading.loads
    assert loads[0, 2] == pytest.approx([3000, -20_000, 0])


@pytest.mark.parametrize(("unit", "name"), [("in", "L3X3X1/4"), ("mm", "L76X76X6.4")])
def test_aisc_s_workbook_reads_as_it_is(unit, name, tmp_path):
    def row(kind, labels, inches):
        sizes = {title: round(25.4 * size, 2) for title, size in inches.items()}
        halves = inches, sizes | {"A": round(645.16 * inches["A"])}
        cells = [
            label if at < 2 else half.get(title, "\u2013")
            for label, half in zip(labels, halves, strict=True)
            for at, title in enumerate(AISC)
        ]
        return [kind, *cells]

    angle = {"A": 1.44, "d": 3, "b": 3, "t": 0.25, "rx": 0.926, "ry": 0.926, "rz": 0.585, "H": 0.63}
    rows = [
        ["Type", *AISC, *AISC],
        row("W", ["W8X31", "W200X46.1"], {"A": 9.13, "d": 8, "rx": 3.47, "ry": 2.02, "T": 5.75}),
        row("L", ["L3X3X1/4", "L76X76X6.4"], angle),
        row("2L", ["2L3X3X1/4", "2L76X76X6.4"], {"A": 2.88, "b": 3, "t": 0.25, "rx": 0.926}),
    ]
    file = workbook(tmp_path / "shapes.xlsx", Readme=[["Version", 16]], Database=rows)
    document = struts(catalog={"file": file, "units": {"length": unit}})
    document["truss"]["groups"]["struts"]["section"] = name
    check = towerray.check(document)
    assert check.feasible and check.basic_tower.problem.sizing.catalog.labels == (name,)
    assert slenderness(check) == pytest.approx(0.684, abs=1e-3)


def test_a_last_row_of_totals_is_no_load(tmp_path):
    file = saved(tmp_path / "loads.csv", [*LOADS, ["Total", "", 0, -20]])
    check = towerray.check(struts(hypotheses=file))
    assert check.feasible and check.basic_tower.problem.loading.loads.sum() == pytest.approx(
        -20 * 4448.2216
    )
    for row in (["Total", "top", 0, -20], ["", "Total", 0, -20]):
        with pytest.raises(towerray.InputError, match="looks like a row of totals"):
            towerray.check(struts(hypotheses=saved(tmp_path / "loads.csv", [*LOADS, row])))
