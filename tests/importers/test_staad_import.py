import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.codes.sections.staad import sharp_angle, tabulated
from towerray.importers.staad.parser import read_model
from towerray.problem import load_problem

MAST_FILE = Path(__file__).parents[1] / "data/cases/field/mast.std"
MAST = MAST_FILE.read_text()
# By OpenSees, in kN, for members 1 to 12 and 21 to 24
MAST_FORCES = {
    (1, 11): -15.193, (2, 12): 10.261, (3, 13): 10.493, (4, 14): -15.424,
    (1, 12): -10.440, (2, 13): -2.684, (3, 14): 10.558, (4, 11): 2.566,
    (11, 12): 7.277, (12, 13): -0.677, (13, 14): -2.723, (14, 11): 2.323,
    (11, 20): -15.716, (12, 20): 2.489, (13, 20): 10.003, (14, 20): -8.534,
}  # fmt: skip
LAST_LOAD = "11 14 FX 2\n"


def changed(*pairs):
    text = MAST
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


@pytest.fixture
def imported(tmp_path):
    def convert(text):
        (tmp_path / "own.std").write_bytes(text if isinstance(text, bytes) else text.encode())
        result = towerray.import_staad(tmp_path / "own.std", overwrite=True)
        return result, yaml.safe_load(result.path.read_text(encoding="utf-8"))

    return convert


def test_the_mast_has_the_forces_that_opensees_finds(tmp_path):
    out = tmp_path / "mast.yaml"
    result = CliRunner().invoke(app, ["import", str(MAST_FILE), "--out", str(out), "--json"])
    account = json.loads(result.stdout)
    check = towerray.check(out)
    problem, response = check.basic_tower.problem, check.basic_tower.response

    assert not account["unresolved"] and not check.unresolved
    assert not account["warnings"] and "towerray prepare" in account["notes"][-1]
    assert problem.loading.load_case_names == ("1 WIRE WEIGHT", "2 WIND", "101 FACTORED")
    members = [
        tuple(int(problem.structure.node_names[end]) for end in ends)
        for ends in problem.structure.ends
    ]
    forces = dict(zip(members, response.forces[2] / 1e3, strict=True))
    assert forces == pytest.approx(MAST_FORCES, abs=0.002)
    x, y, z = response.displacements[2, problem.structure.node_names.index("20")] * 1e3
    assert [x, z, -y] == pytest.approx([0.783, -0.073, 0.238], abs=0.001)
    assert check.weight == pytest.approx(440.9, abs=0.1)
    assert problem.structure.group_names == ("LEGS", "WEB L100x8", "WEB L60x5")
    assert problem.structure.group_roles == ("leg", "bracing", "bracing")
    assert problem.sizing.material.grade == "S275" and not problem.loading.self_weight


@pytest.mark.parametrize(
    "text",
    [
        MAST.replace("\n", " \r\n\r\n").replace(" ", "\t ").encode("utf-16"),
        "\n".join(line if line[:5] == "LOAD " else line.lower() for line in MAST.splitlines()),
        changed("JOINT COORDINATES", "JOIN COOR", "MEMBER INCIDENCES", "MEMB INCI", "TABLE", "TA"),
        changed("JOB NAME SMALL MAST", "JOB NAME ; LOAD 9 -"),
        changed("8 TO 12\n", "* note -\n8 TO 12; * note\n", "LOAD 2", "<! own\n1 2\n!>\nLOAD 2"),
        changed("ST L90X90X7", "'L SHAPE' ST 'L 90x90x7'", "EUROPEAN", "'EUROPE (EN 2023).DB3'"),
        changed("L100X100X8", "ISA100X100X8", "1 TO 4 PINNED", "1 TO 4 FIXED BUT MX MY MZ"),
        changed("DEFINE MAT", "UNIT NEWTON MMS\nDEFINE MAT", "2.1e+08", "210000.",
                "76.98", "7.698e-005", "275000 FU 430000", "275 FU 430",
                "CONSTANTS", "UNITS KNS\nCONSTANTS"),
        changed("20 FX 10 FZ 4", "20 FX 4 FZ 4\nUNIT NEWTON\n20 FX 6000 MX 0\nUNIT KN"),
        changed("1 1 11; 2 2 12; 3 3 13; 4 4 14;", "1 1 11 4;", "1 TO 12 21 TO 24\n", "1 TO 99\n"),
        changed("STAAD SPACE", "STAAD TRUSS", "MEMBER TRUSS\n1 TO 12 21 TO 24\n", ""),
        changed("LOAD COMB 101 FACTORED", "LOAD 101 FACTORED\nREPEAT LOAD", "1.2 2", "1.2\n2"),
        changed("UNIT", "SET NL 9\nUNIT", "20 0 5 0", "20 0 5 1*0.", "SUPPORTS",
                "MEMBER RELEASE\n5 START MY MZ\n5 END MP 0.9\nSUPPORTS", "END DEFINE",
                "ISOTROPIC CONCRETE\nTYPE CONCRETE\nSTRENGTH FCU 27579\nEND DEFINE", "FINISH",
                "LOAD LIST ALL\nPARAMETER 1\nCODE EN 1993-1-1:2005\nTRACK 2 ALL\nBEAM 3 ALL\n"
                "RATIO 1 ALL\nKY 0.8 ALL\nCHECK CODE ALL\nSTEEL TAKE OFF ALL\nFINISH"),
        changed("FINISH", "CHANGE\nSUPPORTS\n1 TO 4 PINNED\nPDELTA ANALYSIS\nFINISH"),
    ],
    ids=range(14),
)  # fmt: skip
def test_other_ways_to_write_the_mast_give_the_same_problem(imported, text):
    result, document = imported(text)
    assert not result.warnings
    assert document == imported(MAST)[1]


def test_generated_joints_and_members_are_numbered_as_in_staad(tmp_path):
    (tmp_path / "own.std").write_text(
        "STAAD SPACE\nUNIT METER KN\nJOINT COORD\n1 0 0 0 3 0 4 0\nREPEAT ALL 1 5 0 0\n"
        "REPEAT ALL 1 0 0 2\n13 1 4 0; 14 2 4 0\nREPEAT ALL 2 0 0 1 0 0 3\n"
        "19 9 9 9\nREPEAT 2 1 0 0\n"
        "MEMBER INCI\n1 1 2 2\nREPEAT 3 2 3\n11 1 4 15 2 3\nFINISH"
    )
    model = read_model(tmp_path / "own.std")
    assert [model.joints[n] for n in (2, 6, 7, 12, 15, 18, 21)] == [
        (0, 2, 0), (5, 4, 0), (0, 0, 2), (5, 4, 2), (1, 4, 1), (2, 4, 4), (11, 9, 9)
    ]  # fmt: skip
    assert [model.members[n] for n in (2, 3, 8, 13, 15)] == [
        (2, 3),
        (4, 5),
        (11, 12),
        (4, 7),
        (7, 10),
    ]
    assert (len(model.joints), len(model.members)) == (21, 11)


def test_self_weight_takes_the_factors_of_its_cases(imported):
    more = "LOAD 3 ALONE\nJOINT LOAD\n20 FX 1\nLOAD COMB 102\n101 0.5 1 1\nPERFORM"
    _, document = imported(changed("20 FY -8", "20 FY -8\nSELFWEIGHT Y -1.1", "PERFORM", more))
    assert document["self_weight"]
    assert document["combinations"] == {
        "1 WIRE WEIGHT": {"1 WIRE WEIGHT": 1, "self_weight": 1.1},
        "2 WIND": {"2 WIND": 1, "self_weight": 0},
        "101 FACTORED": {"1 WIRE WEIGHT": 1.2, "2 WIND": 1.5, "self_weight": 1.32},
        "3 ALONE": {"3 ALONE": 1, "self_weight": 0},
        102: {"1 WIRE WEIGHT": 1.6, "2 WIND": 0.75, "self_weight": 1.76},
    }


def test_reference_loads_act_only_through_the_cases_that_use_them(imported):
    reference = "DEFINE REFERENCE LOADS\nLOAD R1\nJOINT LOAD\n20 FY -4\nLOAD R2\nEND DEFINE\nLOAD 1"
    text = changed("JOINT LOAD\n20 FY -8", "REFERENCE LOAD\nR1 2", "LOAD 1", reference)
    result, document = imported(text)
    assert document["combinations"]["101 FACTORED"] == {"R1": 2.4, "2 WIND": 1.5}
    assert "R1" not in document["combinations"]
    assert any("reference loads 'R2'" in note for note in result.notes)


def test_load_list_can_leave_a_part_unchecked(imported):
    result, _ = imported(changed("FINISH", "LOAD LIST 2 TO 101\nFINISH"))
    assert load_problem(result.path).loading.load_case_names == ("2 WIND", "101 FACTORED")


def test_member_loads_and_sideways_weight_go_to_the_joints(imported):
    # Member 9 is 2 m long, from joint 11 to 12, and weighs 5.82 cm² x 2 m x 76.98 kN/m³.
    loads = "MEMBER LOAD\n9 UNI GY -3\n9 CON GZ 8 0.5\n9 UNI PX 7\nSELFWEIGHT X 2 LIST 9\n"
    result, document = imported(changed(LAST_LOAD, loads))
    wind = document["hypotheses"]["2 WIND"]
    assert wind[11] == pytest.approx([0.0896, -6, -3], abs=1e-4)
    assert wind[12] == pytest.approx([0.0896, -2, -3], abs=1e-4)
    assert any("SELFWEIGHT that is not downward" in entry for entry in result.unresolved)


@pytest.mark.parametrize(
    ("load", "named"),
    [
        ("WIND LOAD X 1 TYPE 1", "WIND LOAD"),
        ("TEMPERATURE LOAD\n1 TO 4 TEMP 30", "TEMPERATURE LOAD"),
        ("SUPPORT DISPLACEMENT LOAD\n1 FY -0.01", "SUPPORT DISPLACEMENT"),
        ("MEMBER LOAD\n9 UMOM Y -1", "MEMBER LOAD UMOM Y"),
        ("MEMBER LOAD\n9 UNI GY -1 0 2 0.3", "beside its member"),
        ("20 MZ 3", "moments on joints"),
        ("20 INCLINED 1 1 0 FX 3", "inclined"),
        ("JIONT LOAD\n20 FX 5", "JIONT LOAD"),
        ("PRESTRESS LOAD\n9 FORCE 5", "PRESTRESS"),
        ("RESPONSE SPECTRUM\n0.1 2", "RESPONSE"),
        ("77 FX 3", "no member reaches"),
    ],
)
def test_a_load_that_is_left_out_is_named_and_marks_its_cases(imported, load, named):
    text = changed(LAST_LOAD, f"{LAST_LOAD}{load}\n", "20 0 5 0;", "20 0 5 0; 77 0 9 0")
    result, document = imported(text)
    assert named in result.warnings[0] and "load left out" in result.warnings[0]
    assert list(document["combinations"])[1:] == [
        "2 WIND (incomplete)",
        "101 FACTORED (incomplete)",
    ]
    assert document["unresolved"] == result.unresolved == result.warnings[:1]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("SUPPORTS", "MEMBER OFFSET\n1 START 0 1 0\nSUPPORTS", "line 36: not read: MEMBER OFFSET"),
        ("SUPPORTS", "MEMBER COMPRESSION\n5\nSUPPORTS", "not read: MEMBER COMPRESSION"),
        ("SUPPORTS", "MEMBER CABLE\n5 TENSION 3\nSUPPORTS", "initial TENSION"),
        ("4 PINNED", "4 FIXED BUT MX KFY 900", "springs are taken as rigid"),
        ("L60X60X5", "UPN100", "'UPN100' are not known"),
        ("9 TO 12 TABLE", "9 TO 11 TABLE", "members 12 have no section"),
        ("STRENGTH FY 275000 FU 430000 RY 1.5 RT 1.2\n", "", "no yield stress"),
        ("FINISH", "", "may be cut off"),
        ("UNIT METER KN", "UNIT KN", "no UNIT"),
        (" FU 430000", "", "has no FU"),
        ("TYPE STEEL", "TYPE ALUMINUM", "TYPE ALUMINUM in the material"),
        ("UNIT", "SET RIGID DIAPHRAGM 5\nUNIT", "SET RIGID"),
        ("L60X60X5", "L60X60X5 WP 0.1", "WP under MEMBER PROPERTY"),
        ("TABLE ST L60X60X5", "TABLE ST PIPE OD 0.06 ID 0.05", "are not angles"),
        ("SUPPORTS", "MEMBER RELEASE\n5 END KFX 900\nSUPPORTS", "KFX under MEMBER RELEASE"),
        ("PERFORM ANALYSIS", "PERFORM IMPERFECTION ANALYSIS", "PERFORM IMPERFECTION"),
        ("FINISH", "CHANGE\nMEMBER PROPERTY\n5 TABLE ST L200X200X20\nFINISH", "to every case"),
        ("FINISH", "PARAMETER\nCODE EC3\nNSF 0.6 ALL\nFINISH", "design parameter NSF"),
        ("FINISH", "PARAMETER\nCODE EC3\nRATIO 0.8 ALL\nFINISH", "design parameter RATIO"),
        ("FINISH", "PARAMETER\nCODE EC3\nLY 9 PMEMB 1\nFINISH", "design parameter LY"),
        ("FINISH", "PARAMETER\nCODE MARTIAN\nFINISH", "CODE MARTIAN"),
        ("FINISH", "PARAMETER\nCODE IS800 WSD\nFINISH", "allowable stresses"),
        ("FINISH", "PARAMETER\nCODE AISC\nFINISH", "allowable stresses"),
        ("FINISH", "CHECK CODE ALL\nFINISH", "allowable stresses"),
        ("FINISH", "CHANGE\nSUPPORTS\n20 PINNED\nFINISH", "applied to every case"),
        ("PERFORM", "LOAD COMB SRSS 7\n1 1 2 1\nPERFORM", "LOAD COMB SRSS"),
    ],
)
def test_whatever_else_can_change_a_result_is_unresolved(imported, old, new, words):
    assert any(words in entry for entry in imported(changed(old, new))[1]["unresolved"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("MEMBER TRUSS\n1 TO 12", "MEMBER TRUSS\n5 TO 12", "4 members not under MEMBER TRUSS"),
        ("24 14 20;", "24 14 20; 25 20 14", "repeats one"),
        ("FINISH", "FINISH\nLOAD 5", "follows FINISH"),
    ],
)
def test_the_rest_is_a_warning(imported, old, new, words):
    assert any(words in warning for warning in imported(changed(old, new))[0].other_warnings)


def test_ties_and_design_strengths_split_the_groups(imported):
    design = (
        "PARAMETER 1\nCODE EC3\nFYLD 355000 MEMB 1 TO 4\nFU 490000 MEMB 1 TO 4\nKY 2 ALL\nFINISH"
    )
    result, document = imported(
        changed("SUPPORTS", "MEMBER TENSION\n5 6\nSUPPORTS", "FINISH", design)
    )
    groups = [
        (len(group["members"]), group.get("grade"), group.get("tension_only"))
        for group in document["truss"]["groups"].values()
    ]
    assert groups == [(4, "S355", None), (2, None, True), (2, None, None), *[(4, None, None)] * 2]
    assert not result.unresolved


def test_a_plane_truss_of_bars_in_feet_and_kips(imported):
    result, document = imported(
        "STAAD PLANE\nJOINT COORD\n1 0 0; 2 8 0; 3 4 3\nMEMB INCI\n1 1 2; 2 2 3; 3 1 3\nUNIT INCH\n"
        "MEMB PROP\n1 PRIS AX 2 IY 0.5 IZ 8\n2 3 TABLE ST PIPE OD 5 ID 3\nCONST\nE 29000 ALL\n"
        "SUPP\n1 PINNED\n2 FIXED BUT FX MZ\nLOAD 1\nJOINT LOAD\n3 FY -6\nFINISH"
    )
    check = towerray.check(result.path)
    assert document["truss"]["supports"] == {1: "xy", 2: "y"}
    assert check.basic_tower.response.forces[0] / 4448.2216 == pytest.approx([4, -5, -5])
    catalog = check.basic_tower.problem.sizing.catalog
    assert catalog.area / 0.0254**2 == pytest.approx([2, 4 * np.pi])
    assert catalog.radius / 0.0254 == pytest.approx([0.5, 34**0.5 / 4])
    # The tie has L/r = 192, but a strut would buckle at Euler's stress.
    assert document["rules"]["column_curve"]["c"] == pytest.approx(np.pi**2 * 29000 * 144)


def test_z_may_be_up(imported):
    _, document = imported(changed("UNIT", "SET Z UP\nUNIT"))
    assert document["truss"]["nodes"][11] == [1, 3, 1]
    assert imported(MAST)[1]["truss"]["nodes"][11] == [1, -1, 3]


@pytest.mark.parametrize(
    ("name", "country", "ours"),
    [
        ("L40404", "AMERICAN", "L4x4x1/4"),
        ("L25254", "", "L2-1/2x2-1/2x1/4"),
        ("L808018", "AMERICAN", "L8x8x1-1/8"),
        ("L2X2X1/8", "", "L2x2x1/8"),
        ("L15152", "", "L1-1/2x1-1/2x1/8"),
        ("L40356", "", "L4x3-1/2x3/8"),
        ("ISA50X75X6", "INDIAN", "L75x50x6"),
        ("L50505", "EUROPEAN", "L50505"),
    ],
)
def test_an_angle_is_known_by_staads_name(name, country, ours):
    section = tabulated(name, "ST", country, 0)
    assert section.name == ours and bool(section.area) == ("x" in ours)


def test_an_angle_outside_the_tables_has_the_figures_of_two_plates():
    angle = sharp_angle("L100x60x7", 100, 60, 7)
    assert [angle.area, angle.radius, angle.parallel_radius] == pytest.approx(
        [1071, 13.1, 17], 3e-3
    )


def test_a_user_table_cannot_hide_an_angles_weak_axis(imported):
    row = "1224 90 7 90 7 925000 925000 2e4 0 0 0 0 0 0 0 0"  # about the legs, so r = 27.5 mm
    table = f"START USER TABLE\nTABLE 1\nUNIT MMS\nGENERAL\nL90X7\n{row}\nEND\nMEMBER PROPERTY"
    _, document = imported(
        changed("MEMBER PROPERTY", table, "TABLE ST L90X90X7", "UPTABLE 1 L90X7")
    )
    section = document["catalog"]["sections"]["L90X7"]
    assert section["area"] == 0.001224 and section["radius"] == pytest.approx(0.0176, 0.02)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("STAAD SPACE", "0\nSECTION", "not a STAAD input file"),
        ("1 1.5 0", "1 1,5 0", "own.std:8: '1,5' is not a number"),
        ("20 0 5 0", "20 0 5", "is no joint"),
        ("20 0 5 0", "14 0 5 0", "joint 14 is defined twice"),
        ("24 14 20", "24 14 21", "joint 21; define"),
        ("20 FY -8", "21 FY -8", "own.std:41: there is no joint 21"),
        ("20 FY -8", "20 FY", "not a list of pairs"),
        ("20 FY -8", "20 FY 1e99", "too large"),
        ("JOINT LOAD\n20 FY", "20 FY", "stands under no command"),
        ("JOINT LOAD\n20 FY", "JOINT LOAD 20 FY", "on the next line"),
        ("2 1.5\n", "3 1.5\n", "no load case '3'"),
        ("METER KN", "YARD KN", "'YARD' is not a unit"),
        ("END DEFINE MATERIAL", "", "has no END"),
        ("1 TO 4 PINNED", "", "no member reaches a support"),
        ("4 PINNED", "4 INCLINED 1 0 1 FIXED", "inclined"),
        ("COORDINATES", "COORDINATES CYLINDRICAL", "is not read"),
        ("20 0 5 0;", "20 0 5 0 999999999 1 1 1", "limit of 100,000"),
        ("20 0 5 0;", "20 0 5 0\nREPEAT ALL 99999999 1 0 0", "limit of 100,000"),
        ("24 14 20", "24 14 20 999999999 1 0", "limit of 100,000"),
        ("PERFORM", "".join(f"LOAD {n}\n" for n in range(200, 2200)) + "PER", "limit of 2,000"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_imported_is_refused(imported, tmp_path, old, new, words):
    with pytest.raises(towerray.InputError, match=words):
        imported(changed(old, new))
    assert not (tmp_path / "own.yaml").exists()


def test_lists_count_against_the_limit_as_written_out(imported, monkeypatch):
    monkeypatch.setattr("towerray.importers.staad.model.MOST_VALUES", 1000)
    with pytest.raises(towerray.InputError, match="limit of 1,000 values"):
        imported(changed("20 0 5 0", "20 999999999*0"))
    assert imported(changed("1 TO 12 21 TO 24\n", "1 TO 999999999\n"))[0].counts["members"] == 16
    with pytest.raises(towerray.InputError, match="limit of 1,000 values"):
        imported(changed("1 TO 12 21 TO 24\n", "ALL " * 60 + "\n"))


def test_a_file_of_too_many_words_is_not_split(imported, monkeypatch):
    monkeypatch.setattr("towerray.importers.staad.parser.MOST_VALUES", 1000)
    with pytest.raises(towerray.InputError, match="limit of 1,000 words"):
        imported(MAST + ";" * 1000)


def test_a_drawings_options_are_refused_for_a_model(tmp_path):
    arguments = ["import", str(MAST_FILE), "--out", str(tmp_path / "own.yaml"), "--units", "mm"]
    assert CliRunner().invoke(app, arguments).exit_code == 2


RICH = changed(
    "20 0 5 0;", "20 0 5 0;\n30 4 0 0 32 6 0 0\nREPEAT ALL 1 0 9 0",
    "MEMBER PROPERTY", "START USER TABLE\nTABLE 1\nANGLE\nA1\n0.06 0.05 0.005 0.01 0 0\nTABLE 2\n"
    "GENERAL\nL5X5\n5e-4 0.05 0.005 0.05 0.005 2e-7 5e-8 4e-9\nEND\nMEMBER PROPERTY",
    "CONSTANTS", "9 UPTABLE 1 A1\n10 PRIS YD 0.03\n11 TABLE ST PIPE OD 0.05 ID 0.04\nCONSTANTS",
    LAST_LOAD, "SELFWEIGHT Y -1 LIST _LEGS\nMEMBER LOAD\n9 UNI GY -1 0 1\n9 TRAP Y 1 2 0 1\n",
    "FINISH", "LOAD LIST 1 TO 101\nPARAMETER\nFYLD 355000 MEMB _WEB\nLY 4 ALL\nFINISH",
    "SUPPORTS", "MEMBER RELEASE\n5 END MZ\nINACTIVE MEMBER 6\nSUPPORTS",
)  # fmt: skip
JUNK = ["0", "-1", "1e15", "1e-300", "999999999", "BY", "R1", "LD", "<!", "", *"²'\x00\n;"]
WORDS = sorted({*RICH.split(), *JUNK})


@pytest.mark.parametrize("examples", [25, pytest.param(3000, marks=pytest.mark.slow)])
def test_a_damaged_model_is_imported_or_refused(examples):
    edit = st.tuples(st.integers(0, 9999), st.integers(0, 2), st.sampled_from(WORDS))

    @settings(
        max_examples=examples,
        derandomize=examples < 100,
        deadline=None,
        database=None,
        suppress_health_check=HealthCheck,
    )
    @given(st.sampled_from([MAST, RICH]), st.lists(edit, min_size=1, max_size=3))
    def check(text, edits):
        words = text.replace("\n", " \n ").split(" ")
        for place, length, word in edits:
            words[place % len(words) : place % len(words) + length] = [word]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "own.std").write_bytes(" ".join(words).encode())
            try:
                result = towerray.import_staad(Path(folder, "own.std"))
            except towerray.InputError as error:
                # One of Python's own messages would have no remedy.
                assert all(";" in line and line.isprintable() for line in str(error).splitlines())
                assert not Path(folder, "own.yaml").exists()
            else:
                if not any(warning.startswith("mend") for warning in result.warnings):
                    assert len(load_problem(result.path).structure.ends) == result.counts["members"]

    check()
