"""Small models whose forces follow from statics, and their meaning from STAAD's manual."""

from pathlib import Path

import pytest
import yaml

import towerray

CASES = Path(__file__).parents[1] / "data/cases/imports"


@pytest.fixture
def imported(tmp_path):
    """Imports a case after replacing pieces of its text, and returns the problem file."""

    def convert(name, *pairs):
        text = (CASES / f"{name}.std").read_text()
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "own.std").write_text(text)
        return towerray.import_staad(tmp_path / "own.std", overwrite=True).path

    return convert


def read(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def forces(check, case=-1):
    names = check.basic_tower.problem.structure.node_names
    members = (
        "-".join(names[end] for end in ends) for ends in check.basic_tower.problem.structure.ends
    )
    return dict(zip(members, check.basic_tower.response.forces[case] / 1e3, strict=True))


@pytest.mark.parametrize(
    ("name", "utilisation", "tolerance", "entry"),
    [
        # Curve b gives 1.71 at L/i = 158. The stitches add 43 in squares, which makes it 1.83.
        ("buckling-length", 1.83, 0.02, None),
        ("primary-case", 1.193, 0.001, None),
        ("axial-release", 1.570, 0.001, "FX released"),
        ("member-load", 1.218, 0.001, "bends the members 1"),
        ("service-loads", 1.82, 0.005, "allowable stresses"),
        ("user-double-angle", 2.075, 0.001, None),
        ("short-legs-together", 1.40, 0.02, None),
    ],
)
def test_an_overloaded_model_fails(imported, name, utilisation, tolerance, entry):
    check = towerray.check(imported(name))
    assert check.max_utilisation == pytest.approx(utilisation, abs=tolerance)
    assert [entry in text for text in check.unresolved] == [True] * bool(entry)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("axial-release", {"1-3": -156.25, "2-3": -156.25}),
        ("member-load", {"1-3": -81.25, "3-2": -121.25}),
        ("supports", {"2-3": -15.78, "1-4": 12.51}),
        ("star", {"2-3": -15.78, "1-4": 12.51}),
        ("unsplit-member", {"1-3": 10, "2-4": -20, "1-4": 14.142}),
    ],
)
def test_the_forces_are_those_of_statics(imported, name, expected):
    found = forces(towerray.check(imported(name)))
    assert {member: found[member] for member in expected} == pytest.approx(expected, abs=0.005)


def test_a_clean_model_passes(imported):
    assert towerray.check(imported("unsplit-member")).feasible


@pytest.mark.parametrize(("name", "words"), [("wind", "WIND LOAD"), ("australian", "A50X50X5")])
def test_what_is_unresolved_blocks_a_pass_and_a_search(imported, tmp_path, name, words):
    path = imported(name)
    assert words in towerray.check(path).unresolved[0]
    with pytest.raises(towerray.InputError, match="unresolved"):
        towerray.optimize(path, out=tmp_path / "run", workers=0, steps=1)


# Member 1 is 2.5 m long. Its x is (0.6, 0.8), and its y is (-0.8, 0.6).
@pytest.mark.parametrize(
    ("load", "beta", "at_start", "at_end"),
    [
        ("UNI X 4", 0, [3, 4], [3, 4]),
        ("CON Y 10 0.5", 0, [-6.4, 4.8], [-1.6, 1.2]),
        ("CON Y 10 9", 0, [0, 0], [-8, 6]),
        ("UNI Z 4", 90, [4, -3], [4, -3]),
        ("UNI Y 4", 180, [4, -3], [4, -3]),
        ("UNI PY -4", 0, [0, -3], [0, -3]),
        ("TRAP GY 0 -12", 0, [0, -5], [0, -10]),
        ("TRAP GY -6 0 0.5 2", 0, [0, -2.7], [0, -1.8]),
        ("LIN GX 12 0", 0, [10, 0], [5, 0]),
        ("LIN GX 0 0 8", 0, [5, 0], [5, 0]),
    ],
)
def test_a_member_load_goes_to_the_joints(imported, load, beta, at_start, at_end):
    path = imported("member-load", "UNI Y -16", load, "SUPPORTS", f"BETA {beta} MEMB 1\nSUPPORTS")
    assert read(path)["hypotheses"]["2 WIND"] == {
        1: pytest.approx(at_start, abs=1e-9),
        3: pytest.approx(at_end, abs=1e-9),
    }


def test_a_light_load_on_a_cut_member_goes_to_the_joints_beside_it(imported):
    # The member is vertical, so its y is -X.
    document = read(imported("unsplit-member", "JOINT LOAD\n5 FX 10", "MEMBER LOAD\n1 UNI Y -0.1"))
    loads = document["hypotheses"]["1 FACTORED"]
    assert [loads[joint][0] for joint in (1, 3, 5)] == pytest.approx([0.1, 0.2, 0.1])
    assert "unresolved" not in document


def test_a_local_load_is_not_guessed_under_a_reference_point(imported):
    document = read(imported("member-load", "SUPPORTS", "REF 0 0 1 MEMB 1\nSUPPORTS"))
    assert "along a local axis" in document["unresolved"][0]


@pytest.mark.parametrize(
    ("kind", "parameters", "expected"),
    [
        ("ST", "KZ 2 ALL", {"weak": 2}),
        ("RA", "KZ 2 ALL", {"parallel": 2}),
        ("ST", "UNIT MMS\nLY 5000 ALL\nKY 1.5 ALL\nUNIT METER", {"parallel": 3}),
        ("ST", "LZ 1.25 ALL", {"weak": 0.5}),
        ("ST", "KZ 0.5 ALL", None),
        ("ST", "KZ 2 MEMB 1\nKZ 2.02 MEMB 2", {"weak": 2.02}),
        ("ST", "KT 2 ALL", {"parallel": 2}),
        ("SA", "KY 2 ALL", {"weak": 2, "parallel": 2}),
        ("ST", "KZ 2 ALL\nCHECK CODE ALL\nKZ 1 ALL", {"weak": 2}),
    ],
)
def test_a_buckling_length_goes_to_its_axis(imported, kind, parameters, expected):
    path = imported(
        "primary-case", "ST L80", f"{kind} L80", "CHECK CODE", f"{parameters}\nCHECK CODE"
    )
    [group] = read(path)["truss"]["groups"].values()
    assert group.get("buckling_lengths") == expected


def test_the_length_of_a_run_is_not_counted_twice(imported):
    spliced = (
        "3 1.5 2 0",
        "3 1.5 2 0; 4 0.75 1 0",
        "1 1 3;",
        "1 1 4; 3 4 3;",
        "1 2 TAB",
        "ALL TAB",
    )
    plain = towerray.check(imported("primary-case", *spliced)).max_utilisation
    path = imported("primary-case", *spliced, "CHECK CODE", "LY 2.5 ALL\nLZ 2.5 ALL\nCHECK CODE")
    assert towerray.check(path).max_utilisation == pytest.approx(plain)


def test_only_the_load_list_at_a_check_counts(imported):
    path = imported("primary-case", "LOAD LIST ALL", "LOAD LIST 3\nPRINT ALL\nLOAD LIST 1 3")
    assert list(read(path)["combinations"]) == ["1 DEAD AND LIVE", "3 THREE QUARTERS OF BOTH"]


def staged(first, second):
    """The braced square, with wind from the left and then from the right."""
    more = f"CHANGE\nINACTIVE MEMBER {second}\nLOAD 2\nJOINT LOAD\n3 FX -20\nPERFORM ANALYSIS"
    return "star", "LOAD 1", f"INACTIVE MEMBER {first}\nLOAD 1", "FINISH", f"{more}\nFINISH"


def test_inactive_members_that_would_be_slack_are_ties(imported):
    check = towerray.check(imported(*staged(5, 4)))
    assert [forces(check, 0)["1-4"], forces(check, 1)["2-3"]] == pytest.approx([800**0.5] * 2)
    assert not check.unresolved


def test_a_member_that_is_never_active_is_left_out(imported):
    check = towerray.check(imported(*staged(4, 4)))
    assert forces(check, 0)["2-3"] == pytest.approx(-(800**0.5)) and "1-4" not in forces(check)
    assert not check.unresolved


def test_other_inactive_members_are_unresolved(imported):
    assert "4, 5 are INACTIVE" in read(imported(*staged(4, 5)))["unresolved"][0]
