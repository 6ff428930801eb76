import json
from pathlib import Path

import openpyxl
import pytest
from own_towers import TABLES, TRIPOD, csv_text, refusal_of, save_workbook, tabled_tripod, truss
from small_problems import saved

import towerray
from towerray.files.tables.numbers import Notation
from towerray.problem import compile_problem, load_problem, stored_document

CLEAN = stored_document(compile_problem(TRIPOD))
NODES = csv_text(TABLES["nodes"])
BY_LINE = "Hipótesis;Nudo;Vertical (daN);Transversal (daN);Longitudinal (daN)\n"
BY_LINE += "wind;cúspide;550;123,1;0\nice;cúspide;1200;0;-225\n"


@pytest.mark.parametrize(
    ("encoding", "separator", "decimal", "minus", "newline"),
    [
        ("utf-8", ",", ".", "-", "\n"),
        ("utf-8-sig", ";", ",", "\u2212", "\r\n"),
        ("utf-16", "\t", ",", "-", "\r\n"),
        ("utf-16-be", "\t", ".", "\u2212", "\n"),
        ("cp1252", ";", ",", "\u2013", "\r"),
        ("cp1252", ",", ",", "-", "\r\n"),
    ],
)
def test_any_locale_gives_the_clean_problem(tmp_path, encoding, separator, decimal, minus, newline):
    tables = {
        name: csv_text(rows, separator, decimal, minus, newline).encode(encoding)
        for name, rows in TABLES.items()
    }
    assert stored_document(load_problem(tabled_tripod(tmp_path, **tables))) == CLEAN


@pytest.mark.parametrize(
    "table",
    [
        {"nodes": "Tower 65 m, rev. 2\n\n" + NODES.replace("\n", "\n,,,\n \n")},
        {"nodes": '"North" tower\nsep=,\n' + NODES.replace("\n", ",\n")},
        {
            "nodes": csv_text([row[::-1] for row in TABLES["nodes"]]).replace(
                "z,y,x,node", " Z , y,X, NODE "
            )
        },
        {"nodes": NODES.replace("cúspide", "cu\u0301spide\u00a0")},
        {
            "nodes": "Knoten;X [MM];y_cm;z in mm\n007;-1.500,0;-125;0\n"
            "4.10;1.500;-125;0\nno;0;200;0\ncúspide;0;10;4 300\n"
        },
        {
            "nodes": "node,x,y,z\n,(mm),[m],m\n007,-1500,-1.25,0\n"
            "4.10,1.5 m,-1.25,0\nno,0,2,0\ncúspide,0,1E-1,430cm\n"
        },
        {"supports": "Nudo;UX;UY;UZ\n007;1;1;1\n4.10;sí;ja;TRUE\nno;x;X;1,0\ncúspide;0;0;no\n"},
        {
            "members": "Barra;Nudo i;Nudo j;Grupo;Función;Perfil\n"
            "1;007;cúspide;front;Montante;L 90x90x8\n"
            "2;4.10;cúspide;front;LEG;L90.8\n"
            "3;no;cúspide;back;Diagonal;l60×5\n"
        },
        {
            "catalog": 'Perfil;a (mm);e (mm);"A\n(cm²)";Iv (cm4);iv (cm)\n'
            "L60x5;60;5;5,82;8,02;1,17\nL90x8;90;8;13,9;43,1;1,76\n"
        },
    ],
)
def test_any_layout_gives_the_clean_problem(tmp_path, table):
    assert stored_document(load_problem(tabled_tripod(tmp_path, **table))) == CLEAN


def test_a_workbook_gives_the_clean_problem_and_is_not_needed_again(tmp_path, monkeypatch):
    folder = tmp_path / "línea 2" / "tables"
    folder.mkdir(parents=True)
    sheets = {
        name.title(): [[], [None, name], *([None, *row] for row in rows)]
        for name, rows in TABLES.items()
    }
    save_workbook(folder / "own.xlsx", sheets)
    book = openpyxl.load_workbook(folder / "own.xlsx")
    for place, number, style in (("B4", 7, "000"), ("B5", 4.1, "0.00")):
        book["Nodes"][place], book["Nodes"][place].number_format = number, style
    book.save(folder / "own.xlsx")
    references = dict.fromkeys(TABLES, "tables\\own.xlsx")
    references["loads"] = {"file": "tables/own.xlsx", "sheet": "LOADS"}
    problem = load_problem(tabled_tripod(folder.parent, references))
    (folder / "own.xlsx").unlink()
    assert (
        stored_document(compile_problem(json.loads(json.dumps(stored_document(problem))))) == CLEAN
    )


def test_line_loads_follow_the_stated_sign(tmp_path):
    def loaded(**options):
        return tabled_tripod(tmp_path, {"loads": {"file": "loads.csv", **options}}, loads=BY_LINE)

    assert "a weight or an uplift" in refusal_of(loaded())
    assert load_problem(loaded(vertical="up")).loading.loads[1, 3].tolist() == [0, -2250, 12000]
    assert stored_document(load_problem(loaded(vertical="down"))) == CLEAN
    notes = towerray.check(loaded(vertical="down")).notes
    assert "transverse as +x, longitudinal as +y, vertical as -z" in notes[0]


def test_line_loads_on_a_plane_truss_have_y_up(tmp_path):
    nodes = {"a": [0, 0], "b": [0, 3], "c": [4, 0]}
    document = truss(nodes, {"a": "xy", "b": "xy"}, "a-c b-c", {})
    document["hypotheses"] = {"file": "loads.csv", "vertical": "down"}
    (tmp_path / "loads.csv").write_text("case,node,V,T,L\n1,c,10,2,0\n")
    assert load_problem(saved(tmp_path / "p.json", document)).loading.loads[0, 2].tolist() == [
        2e3,
        -1e4,
        0,
    ]
    (tmp_path / "loads.csv").write_text("case,node,V,T,L\n1,c,10,2,1\n")
    assert "loads.csv:2: L: a plane truss takes no load" in refusal_of(tmp_path / "p.json")


@pytest.mark.parametrize(
    ("text", "others", "separator", "stated", "number"),
    [
        ("1,231", [], ";", None, None),
        ("1.231", [], ";", None, None),
        ("-1,231", ["7"], "\t", None, None),
        ("1,231", [], ",", None, None),
        ("1,231", ["2.5"], ";", None, None),
        ("1.231", ["2,5"], ";", None, None),
        ("1,231", ["2,5", "2.5"], ";", None, None),
        ("1.231", [], ",", None, 1.231),
        ("1,231", ["0,546"], ";", None, 1.231),
        ("1,231", ["2,500.5"], ",", None, 1231),
        ("1.231", ["2.500,5"], ";", None, 1231),
        ("1,231", [], ";", "comma", 1.231),
        ("1,231", [], ";", "point", 1231),
        ("1,231E+03", [], ";", None, 1231),
        ("1'231.5", [], ";", None, 1231.5),
    ],
)
def test_a_number_with_two_readings_needs_evidence(text, others, separator, stated, number):
    notation = Notation.of([text, *others], stated, separator)
    if number is None:
        with pytest.raises(ValueError, match=r"could be -?1\.231 or -?1231; .*decimal: comma"):
            notation.read(text)
    else:
        assert notation.read(text) == (number, "")


def test_the_problem_file_settles_the_decimal_mark_and_the_titles(tmp_path):
    loads = "Fall;Wo;Fx;Fy;Fz\nwind;cúspide;1,231;0;-5\n"
    entry = {"file": "loads.csv", "columns": {"hypothesis": "fall", "node": "Wo"}}
    assert "loads.csv:2: Fx: '1,231' could be" in refusal_of(
        tabled_tripod(tmp_path, {"loads": entry}, loads=loads)
    )
    path = tabled_tripod(tmp_path, {"loads": {**entry, "decimal": "point"}}, loads=loads)
    assert load_problem(path).loading.loads[0, 3, 0] == 1231e3


# the table, a piece of its text, the replacement, and the words that the message must have
FAULTS = [
    ("nodes", "4.3", "4,3", "nodes.csv:5: 5 cells under 4 headers"),
    ("nodes", "4.3", "", "nodes.csv:5: z: the cell is empty"),
    ("nodes", "4.3", "NaN", "nodes.csv:5: z: 'NaN' is not a number"),
    ("nodes", "4.3", "1e999", "is not finite"),
    ("nodes", "4.3", "(4.3)", "'(4.3)' is not a number"),
    ("nodes", "4.3", "4-3", "'4-3' is not a number"),
    ("nodes", "4.3", "10²", "z: '²' is not a unit of length"),
    ("nodes", "4.3", "4.3 kN", "'kN' is not a unit of length"),
    ("nodes", "4.3", "h + 1", "nodes.csv:5: truss.nodes.cúspide[2]: unknown variable 'h'"),
    ("nodes", "4.3", "4.3\nno,1,1,1", "nodes.csv:6: node 'no' is listed twice, first at"),
    ("nodes", "4.3", "4.3\nspare,1,1,1", "nodes.csv:6: truss.nodes.spare: no member ends"),
    ("nodes", ",z", ",z (furlong)", "nodes.csv:1: z (furlong): 'furlong' is not a unit"),
    ("nodes", ",z", ",z,Z", "'z' and 'Z' could both be the z"),
    ("nodes", ",z", ",z,unit", "a column of units is not read"),
    ("nodes", "node,x,y", "node,x,why", "has no column for y"),
    ("nodes", "node,x,y,z", "node,x (mm),y,z (m)", "y: has no unit, and the table mentions mm"),
    ("nodes", "node,x", "Coordenadas en mm\nnode,x", "x: has no unit, and the table mentions mm"),
    ("nodes", "no,0", '"no,0', "nodes.csv:4: not a row of a CSV table"),
    ("supports", "no,xyz", "no,xyz\n007,z", "supports.csv:5: node '007' is listed twice"),
    ("supports", "no,xyz", "no,pin", "supports.csv:4: truss.supports.no: 'pin' is not a set"),
    ("members", "front,,", "front,,L60x5", "members.csv:3: group 'front' has 'L90x8' at"),
    ("members", "L60x5", "L60x5\ncúspide,no,front,,", "repeats one in group 'front' at"),
    (
        "members",
        "L60x5",
        "L60x5\nno,no,back,,",
        "members.csv:5: truss.groups.back.members[1]: member ['no', 'no'] has zero",
    ),
    ("members", "L60x5", "L65x5", "members.csv:4: truss.groups.back.section: unknown section"),
    ("members", "4.10", "4.1", "members.csv:3: truss.groups.front.members[1]: unknown node '4.1'"),
    ("members", "L90x8\n4.10,cúspide,front,,", '"\n4.10,cúspide,front,,"', "runs on into the next"),
    (
        "loads",
        "ice,cúspide",
        "wind,cúspide",
        "loads.csv:3: the load on node 'cúspide' in 'wind' is listed twice",
    ),
    ("loads", "ice,cúspide", "ice,cuspide", "loads.csv:3: hypotheses.ice.cuspide: unknown node"),
    ("loads", "ice,cúspide", "WIND.,no", "hypothesis 'WIND.' is very like 'wind' above"),
    ("members", "front,,", "Front,,", "group 'Front' is very like 'front' above"),
    ("loads", "wind,", ",", "loads.csv:2: hypothesis: the cell is empty"),
    ("loads", "ice,", ",", "loads.csv:3: the load on node 'cúspide' in 'wind' is listed twice"),
    ("loads", "Fy", "Fi", "has no column for fy"),
    ("loads", "Fz", "Vertical", "not both"),
    ("catalog", "1.76", "1.76\nTotal,1,1,1,1\nSum,2,2,2,2", "catalog.csv:4: 'Total' looks like"),
    ("catalog", "1.76", "1.76\nL 60x60x5,60,5,5,1", "catalog.csv:4: catalog.sections.L 60x60x5:"),
]


@pytest.mark.parametrize(("table", "old", "new", "words"), FAULTS, ids=[f[3] for f in FAULTS])
def test_a_fault_is_named_with_its_row(tmp_path, table, old, new, words):
    text = csv_text(TABLES[table])
    assert old in text
    assert words in refusal_of(tabled_tripod(tmp_path, **{table: text.replace(old, new)}))


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        (f"```csv\n{NODES}```\n", "nodes.csv:7: this is no row of the table; remove the ```"),
        (NODES.replace("4.3", "n/a"), "nodes.csv:5: z: 'n/a' is not a number"),
        (NODES.replace("cúspide", "cúspide\tmore"), "nodes.csv:5: node: 'cúspide\\tmore' holds"),
    ],
    ids=["fence", "n/a", "tab"],
)
def test_a_pasted_table_is_refused_for_its_cause_alone(tmp_path, nodes, words):
    (fault,) = refusal_of(tabled_tripod(tmp_path, nodes=nodes)).splitlines()
    assert words in fault


def test_the_faults_of_all_tables_come_at_once_and_cause_no_others(tmp_path):
    path = tabled_tripod(
        tmp_path,
        {"catalog": "Catalog.csv"},
        nodes=NODES.replace("4.3", "?"),
        members=csv_text(TABLES["members"]).replace("no,", ","),
        loads=csv_text(TABLES["loads"]).replace("ice,cúspide", "ice,top"),
    )
    places = [
        line.removeprefix(f"{tmp_path}/").partition(": ")[0]
        for line in refusal_of(path).splitlines()
    ]
    assert sorted(places) == ["Catalog.csv", "loads.csv:3", "members.csv:4", "nodes.csv:5"]


@pytest.mark.parametrize(
    ("value", "words"),
    [("=4+0.3", "has no stored result"), ("#REF!", "holds the error #REF!"), ("date", "a date")],
)
def test_a_workbook_cell_without_a_value_is_named(tmp_path, value, words):
    rows = [*TABLES["nodes"][:-1], ["cúspide", 0, 0.1, value]]
    if value == "date":
        rows[-1][-1] = openpyxl.utils.datetime.from_excel(46085)
    save_workbook(tmp_path / "own.xlsx", {"Nudos": rows})
    message = refusal_of(tabled_tripod(tmp_path, {"nodes": "own.xlsx"}))
    assert "own.xlsx[Nudos]:5: z: " in message and words in message


def test_a_sheet_is_never_guessed(tmp_path):
    save_workbook(tmp_path / "own.xlsx", {"rev 1": TABLES["nodes"], "rev 2": TABLES["nodes"]})
    assert "could each give this table" in refusal_of(
        tabled_tripod(tmp_path, {"nodes": "own.xlsx"})
    )
    path = tabled_tripod(
        tmp_path, {"nodes": {"file": "own.xlsx", "sheet": "rev2", "decimals": "point"}}
    )
    assert "truss.nodes.decimals: unknown key; did you mean 'decimal'?" in refusal_of(path)


def test_groups_add_keys_to_a_table_of_members(tmp_path):
    members = csv_text([row[:3] for row in TABLES["members"]])
    groups = {
        "front": {"role": "leg", "section": "L90x8"},
        "back": {"role": "bracing", "section": "L60x5"},
    }
    assert (
        stored_document(load_problem(tabled_tripod(tmp_path, {"groups": groups}, members=members)))
        == CLEAN
    )
    assert "the table of members gives this too" in refusal_of(
        tabled_tripod(tmp_path, {"groups": groups})
    )


@pytest.mark.parametrize(
    ("key", "slip"),
    [("catalog", "catalgo"), ("file", "fiel"), ("hypotheses", "hypothesis"), ("nodes", "node")],
)
def test_a_misspelt_key_before_a_table_is_named(tmp_path, key, slip):
    path = Path(tabled_tripod(tmp_path, {"catalog": {"file": "catalog.csv"}}))
    path.write_text(path.read_text().replace(f'"{key}"', f'"{slip}"'))
    assert f"did you mean '{key}'" in refusal_of(path)
