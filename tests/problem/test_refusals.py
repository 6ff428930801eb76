import random

import pytest

from towerray.errors import InputError
from towerray.problem import compile_problem, example_text, load_problem, stored_document

AREAS = "{areas: [100, 250.5]}"
RULES = "{code: allowable-stress, tension: 0.2, compression: 0.1}"
CURVE = "0.1, column_curve: {a: 1300, b: 24, transition: 120, c: 1e7}}"

# text to replace, its replacement, then the line and the words that the message must have
CASES = [
    ("format: 1", "format: 2\nnovelty: 1", 1, "format: '2' is from a newer release"),
    ("length: mm", "length: km", 2, "units.length: unknown value 'km'; use one of m, cm"),
    ("E: 200", "E: 200 kN", 3, "material.E: 'kN' is not a unit of stress"),
    ("E: 200", "E: 200 GPs", 3, "material.E: 'GPs' is not a unit of stress"),
    ("E: 200", "E: -200 GPa", 3, "material.E: -200.0 is too small"),
    ("E: 200", 'E: "210,000 MPa"', 3, "'210,000 MPa' has a comma"),
    ("max: 5}", "max: 5,5}", 9, "write its decimals with a point"),
    ("[100, 250.5]", "[100,5, 250.5]", 5, "'100,5' could be one number or two"),
    (AREAS, "{angles: [L60x5, l60.5]}", 5, "'l60.5' is listed twice"),
    (AREAS, "{angles: [L40x60x5]}", 5, "'L40x60x5' is not an angle"),
    (AREAS, "{angles: [L2x2x1/8]}", 5, "'L2x2x1/8' is not an angle"),
    ("{low: xy,", "{low: xy, low: y,", 17, "truss.supports.low: repeated key"),
    ("E: 200", "E: true", 3, "material.E: 'true' is not a number"),
    ("E: 200", "fy: 0.3, grade: S275", 3, "a `grade` has its own strengths"),
    ("tension:", "tensoin:", 4, "rules.tensoin: unknown key; did you mean 'tension'?"),
    ("allowable-stress", "alowable-stress", 4, "did you mean 'allowable-stress'?"),
    ("tension: 0.2", "tension: -1", 4, "rules.tension: '-1' is too small"),
    ("0.1}", CURVE, 5, "catalog: `column_curve` needs radii"),
    (RULES, "martinez2014", 3, "material: martinez2014 needs a yield stress"),
    (RULES, "martinez2014", 20, "truss.groups.tie: martinez2014 needs this group's role"),
    (AREAS, "angles-europaen", 5, "did you mean 'angles-european'?"),
    (AREAS, "{angles: [L5x60]}", 5, "catalog.angles[0]: 'L5x60' is not an angle"),
    ("[100,", "[100, 1e2,", 5, "catalog.areas[1]: 100.0 is listed twice"),
    ("250.5]}", "250.5], radii: [1]}", 5, "1 radii for 2 areas"),
    ("{tip: [1,", "{tipp: [1,", 7, "unknown node 'tipp'; did you mean 'tip'?"),
    ("[1, -10]", "[1, -10, 0]", 7, "has 3 components; give 2"),
    ("[1, -10]", "[1e308, -10]", 7, "too large to analyse"),
    ("[1, -10]", "[nan, -10]", 7, "hypotheses.wind.tip[0]: 'nan' is not finite"),
    ("[1, -10]", "[1, -10], tip: [0, 1]", 7, "repeated key, first on line 7"),
    ("{wind: 1.5}", "{wnid: 1.5}", 8, "unknown load case 'wnid'; did you mean 'wind'?"),
    ("nodes: [tip]", "nodes: [top]", 9, "unknown node 'top'"),
    ("nodes: [tip]", "nodes: []", 9, "names no nodes"),
    ("directions: y", "directions: z", 9, "names z in a plane truss"),
    ("min: 1000", "min: 6000", 12, "min 6000.0 is above max 5000.0"),
    ("start: 3000", "start: 10", 12, "start 10.0 is outside"),
    ("[0, depth]", "[0, 3000]", 12, "moves no node"),
    ("[0, depth]", "[0, dept]", 15, "unknown variable 'dept'; did you mean 'depth'?"),
    ("[0, depth]", "[0, depth*depth]", 15, "is not linear"),
    ("[0, depth]", "[0, depth/0]", 15, "divides by zero"),
    ("[0, depth]", "[0, 2 depth]", 15, "unexpected 'depth'"),
    ("[0, depth]", "[0, abs(depth)]", 15, "unexpected '('"),
    ("[0, depth]", "[.nan, depth]", 15, "truss.nodes.high[0]: '.nan'"),
    ("[0, depth]", "[1e999, depth]", 15, "is not finite"),
    ("[0, depth]", "[0, depth, 0]", 15, "has 3 coordinates where other nodes have 2"),
    ("[4000, 0]", "[0, 0]", 19, "member ['low', 'tip'] has zero length"),
    ("[4000, 0]", "[4000, 0]\n    spare: [1, 1]", 17, "truss.nodes.spare: no member ends"),
    ("{low: xy,", "{low: pin,", 17, "'pin' is not a set of directions"),
    ("{low: xy, high: xy}", "{}", 17, "truss.supports: {} has too few entries"),
    ("section: 250.5", "section: 250", 19, "unknown section '250'; use one of 100.0, 250.5"),
    ("[[high, tip]]", "[[high, tip], [tip, low]]", 20, "repeats one in group 'strut' on line 19"),
    ("[[high, tip]]", "[[hihg, tip]]", 20, "members[0]: unknown node 'hihg'"),
    ("[[high, tip]]", "[]", 20, "truss.groups.tie.members: [] has too few entries"),
    ("    tie:", '    "\\e[2J":', 20, "\\x1b[2J"),
    ("    tip: [4", "\ttip: [4", 16, "not valid YAML"),
    ("E: 200", "E: !!python/name:math.pi ''", 3, "has no meaning here"),
    ("E: 200", "E: *steel", 3, "*steel has no anchor"),
    ("E: 200", "E: " + "[" * 99 + "]" * 99, 3, "nested more than"),
    ("truss:", "---\ntruss:", 10, "a second document"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), CASES, ids=[case[3] for case in CASES])
def test_a_fault_is_named_with_its_place(refusal, old, new, line, words):
    messages = refusal((old, new)).splitlines()
    assert any(f"bracket.yaml:{line}: " in text and words in text for text in messages), messages


def test_all_faults_come_at_once_in_file_order(refusal):
    message = refusal(
        ("mass: kg", "mass: kilo"),
        ("{wind: 1.5}", "{ice: 1.5}"),
        ("density", "densty"),
        ("section: 250.5", "section: 7"),
        ("start: 3000", "start: 1"),
    )
    lines = [text.partition("bracket.yaml:")[2].partition(":")[0] for text in message.splitlines()]
    assert lines == ["2", "3", "8", "12", "19"]


def test_a_faulty_entry_hides_no_other_fault_and_causes_none(refusal):
    message = refusal(
        ("{tip: [1, -10]}", "{tip: [1, x], top: [0, 1]}"),
        ("start: 3000", "strat: 1"),
        ("low: [0, 0]", "low: [0]"),
        ("[[high, tip]]", "[[high, tip], [high, tipp]]"),
    )
    assert [text.split(": ")[1] for text in message.splitlines()] == [
        "hypotheses.wind.tip[1]",
        "hypotheses.wind.top",
        "truss.variables.depth.strat",
        "truss.variables.depth",
        "truss.nodes.low",
        "truss.groups.tie.members[1]",
    ]


@pytest.mark.parametrize("pieces", ["[[low, mid]]", "[[mid, tip], [low, mid]]", "[[mid, far]]"])
def test_members_that_overlap_are_not_counted_twice(refusal, pieces):
    far, rounding = "\n    far: [5000, 0]" * ("far" in pieces), int("tip" in pieces)
    message = refusal(
        ("[4000, 0]", f"[4000, 0]\n    mid: [1500, {rounding}]{far}"),
        ("    tie:", f"    pieces: {{members: {pieces}}}\n    tie:"),
    )
    assert "truss.groups.pieces.members[0]: " in message and "runs along ['low', 'tip']" in message


def test_nodes_that_touch_without_being_joined_are_a_warning(bracket):
    nodes = ("[4000, 0]", "[4000, 0]\n    mid: [1500, 0]\n    twin: [0, 0]")
    members = ("[[high, tip]]", "[[high, tip], [high, mid], [high, twin]]")
    unjoined = ("  groups:", "  unjoined: [mid]\n  groups:")
    on_member, at_node = bracket(nodes, members, unjoined).warnings
    assert "node 'mid' lies on member ['low', 'tip']" in on_member
    assert "nodes 'low' and 'twin' lie at one point" in at_node


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,area,radius_mm\na,1,1", "stock.csv:1: area: needs its unit"),
        ("name,area_cm2\na,1", "stock.csv:1: the header"),
        ("name,area_cm2,radius_mm\na,1,5,1", "stock.csv:2: 4 cells under 3 headers"),
        ("name,area_cm2,radius_mm\na,nan,1", "stock.csv:2: area_cm2: 'nan' is not a number"),
        ("name,area_cm2,radius_mm\na,1,1\na,2,1", "stock.csv:3: section 'a' is listed twice"),
        (
            "name,area_cm2,radius_mm,b_mm,t_mm\na,1,1,5,50",
            "stock.csv:2: catalog.sections.a: the thickness",
        ),
        ("", "the table is empty"),
    ],
)
def test_a_fault_in_a_section_table_is_named(refusal, tmp_path, table, words):
    (tmp_path / "stock.csv").write_text(table)
    assert words in refusal((AREAS, "stock.csv"))


@pytest.mark.parametrize("content", [b"", b"[1, 2]", b"words", b"\x89PNG\x00", b"a: \x00"])
def test_a_file_that_is_no_problem_is_refused(tmp_path, content):
    (tmp_path / "odd.yaml").write_bytes(content)
    with pytest.raises(InputError, match=r"odd\.yaml"):
        load_problem(tmp_path / "odd.yaml")


def test_an_unknown_example_gets_the_nearest():
    for find in (load_problem, example_text):
        with pytest.raises(InputError, match="did you mean 'tower220'"):
            find("tower22O")


def test_a_member_is_not_repeated_under_other_node_names(bracket):
    document = stored_document(bracket())
    document["truss"]["nodes"]["twin"] = [0, 0]
    document["truss"]["groups"]["tie"]["members"].append(["twin", "tip"])
    with pytest.raises(InputError, match="repeats one in group 'strut'"):
        compile_problem(document)


@pytest.mark.parametrize("name", ["tower25-shape", "tower220"])
def test_damaged_files_load_or_raise_only_input_errors(tmp_path, name):
    chance, words = random.Random(1), example_text(name).split(" ")
    junk = ["", "[],", "{},", "~,", "0,", "-1,", "[1],", "{a: b},", "x:", "1e308,", "peak,", "*a"]
    refused = 0
    for _ in range(40):
        damaged = words.copy()
        damaged[chance.randrange(len(words))] = chance.choice(junk)
        (tmp_path / "damaged.yaml").write_text(" ".join(damaged), encoding="utf-8")
        try:
            load_problem(tmp_path / "damaged.yaml")
        except InputError:
            refused += 1
    assert refused > 20
