"""A file as people type it reads as the clean one does, or is refused with the cause."""

import json
from pathlib import Path

import pytest
import yaml
from lines import line_problem

import towerray
from towerray import InputError
from towerray.outputs.wording import saving_text
from towerray.problem import load_problem, stored_document
from towerray.problem.reading import read_entries, read_problem_data, read_problem_file

CASES = Path(__file__).parent.parent / "data" / "cases" / "typing"
CLEAN = """\
units: {length: m, force: kN, mass: kg}
material: {grade: S355}
rules: en1993
catalog: angles-european
line:
  code: iec60826
  voltage_kv: 220
  circuits: 2
  support: suspension
  terrain: B
  conductor: ACSR Zebra
  earth_wire: EHS 3/8
  spans: [350, 350]
  wind_speed: 25
  ice: 0.0127
"""
TOWER = "tower: {base: {width: 4}, modules: [{type: x, height: 3}]%s}\n"
FEET = {"length: m": "length: ft"}


@pytest.fixture
def read(tmp_path):
    def entries(*changes):
        """The file's entries, with each change put in place of the line that has its key."""
        lines = CLEAN.splitlines()
        for change in changes:
            if isinstance(change, dict):
                [(old, new)] = change.items()
                assert old in "\n".join(lines)
                lines = "\n".join(lines).replace(old, new).splitlines()
            else:
                key = change.partition(":")[0] + ":"
                lines = [line for line in lines if not line.startswith(key)]
                lines.insert(lines.index("line:") + 1 if change[0] == " " else 0, change)
        path = tmp_path / "line.yaml"
        path.write_text("\n".join(lines), encoding="utf-8")
        content, faults = read_problem_file(path)
        specification = read_entries(content, "line", tmp_path, faults)[1]
        faults.raise_any()
        return dict(specification.file)

    return entries


def refusal(read, *changes):
    with pytest.raises(InputError) as refused:
        read(*changes)
    return str(refused.value)


@pytest.mark.parametrize(
    "typed",
    [
        {"line:": "Line:"},
        {"earth_wire": "Earth wire"},
        {"earth_wire": "shield-wire"},
        {"voltage_kv": "Voltage (kV)"},
        {"voltage_kv: 220": "voltage: 220kV"},
        {"suspension": "Suspension tower"},
        {"suspension": "tangent"},
        {"iec60826": "IEC 60826"},
        {"en1993": "EN 1993-3-1"},
        {"en1993": "{Code: EN 1993}"},
        {"angles-european": "Angles European"},
        {"length: m, force: kN": "Length: Metres, FORCE: KN"},
        {"terrain: B": "terrain: b"},
        {"circuits: 2": "circuits: Double circuit"},
        {"S355": "S355J2"},
        {"{grade: S355}": "s355 j2+n"},
        {"[350, 350]": "350"},
        {"[350, 350]": "350 m, 0.35 km"},
        {"[350, 350]": "[350,350]"},
        *({"speed: 25": f"speed: {v}"} for v in ("90 kph", "90 km/hr", "25 m/sec", "25 MPS")),
        *({"0.0127": ice} for ice in ('0.5"', "1/2 in", "½ inch", "0.5”", "12.7 millimetres")),
        *({"ACSR Zebra": z} for z in ('ACSR "Zebra"', "ACSR Zebra 54/7", "Zebra (400 mm²)")),
        *({"ACSR Zebra": z} for z in ("Zebra 54/7/3.18", "A.C.S.R. Zebra 54/3.18+7/3.18 mm")),
        {"EHS 3/8": '3/8" EHS steel'},
        {"EHS 3/8": "7-strand EHS 3/8"},
        {"circuits: 2": "circuits: 2 circuits"},
        {"suspension": "tangent suspension"},
    ],
    ids=str,
)
def test_another_spelling_reads_as_the_clean_one(read, typed):
    assert read(typed) == read()


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        *((f"  support: {word}", "  support: strain") for word in ("tension", "Angle")),
        *((f"  deviation: {a}", "  deviation: 30") for a in ("30 degrees", "30º", "30°")),
        ("  deviation: 12°30'", "  deviation: 12.5"),
        *(
            (f"  deviation: {angles}", "  deviation: [0, 30]")
            for angles in ("0-30", "0–30°", "0° to 30°", "0..30", "[0 - 30]")
        ),
        ("  weight_span: -0.1 to 0.6 km", "  weight_span: [-100, 600]"),
        ("  ground_clearance: 25'-6\"", "  ground_clearance: 7.7724"),
        ("  ice: 1 1/2 in", "  ice: 0.0381"),
        ("  ice: None", "  ice: 0"),
        ("  earth_wire: none", "  earth_wire: null"),
        ("  oblique: none", "  oblique: []"),
        ("  oblique: 30, 45", "  oblique: [30, 45]"),
        ("  wind_speed: 45 knots", "  wind_speed: 23.15"),
        ("  conductor: 795 kcmil 26/7 Drake", "  conductor: ACSR Drake"),
        ("  conductor: 1,272 kcmil Bittern", "  conductor: ACSR Bittern"),
        ("  conductor: 2-795 Drake", "  conductor: {name: ACSR Drake, bundle: 2}"),
        ("  conductor: LA-280 (Hawk)", "  conductor: ACSR Hawk"),
        *(
            (f"  conductor: {name}", "  conductor: {name: ACSR Zebra, bundle: 2}")
            for name in (
                "Twin Zebra",
                "2 x Zebra",
                "2×ACSR Zebra",
                "Zebra x2",
                "Zebra, twin bundle",
                "{name: Twin Zebra, bundle: twin}",
            )
        ),
        (
            "  conductor: {name: Dog, limits: {Everyday: 20%}, creep: 27 F, expansion: 1e-5 /°F}",
            "  conductor: {name: Dog, limits: {everyday: 0.2}, creep: 15, expansion: 1.8e-5}",
        ),
        *(
            (f"  figures: {{Hot temperature: {hot}}}", "  figures: {hot_temperature: 100}")
            for hot in ("212 F", "212°F", "100 deg C", "100 ºC", "373.15 K")
        ),
        ("  figures: {del: 1700 mm, yearly_ice: 45 %}", "  figures: {Del: 1.7, yearly_ice: 0.45}"),
        ("target_utilisation: {Leg: 90%}", "target_utilisation: {leg: 0.9}"),
        (
            'rules: {code: ASCE 10, bolt_sizes: 3/4"}',
            "rules: {code: asce10, bolt_sizes: [3/4]}",
        ),
    ],
)
def test_the_trades_words_and_units_read_as_the_plain_value(read, typed, clean):
    assert read(typed) == read(clean) != read()


def test_a_dead_end_has_one_span(read):
    line = read("  support: Dead End", "  spans: 350")["line"]
    assert (line.support, line.spans) == ("terminal", [350])
    assert "must also pass as `terminal`" in refusal(read, "  support: dead-end")


def test_a_grade_may_have_its_own_modulus():
    document = yaml.safe_load(CLEAN) | {"material": {"grade": "Q420B", "E": "200 GPa"}}
    content, faults = read_problem_data(document)
    _, specification = read_entries(content, "problem", Path(), faults)
    steel = specification.file.material.material(specification.units)
    assert (steel.modulus, steel.yield_stress, steel.grade) == (200e9, 420e6, "Q420")


def test_names_that_the_user_chose_keep_their_case():
    typed = {
        "Load cases": {"Wind": {"File": ["1", "0"]}, "wind": {}},
        "Truss": {
            "Supports": {"File": "X Y"},
            "Groups": {"Leg": {"Role": "Leg", "Symmetry": "No"}},
        },
        "Tower": {"Patterns": {"K": {}}, "Modules": [{"Type": "K"}, {"Type": "Super X"}]},
    }
    assert read_problem_data(typed)[0] == {
        "hypotheses": {"Wind": {"File": ["1", "0"]}, "wind": {}},
        "truss": {
            "supports": {"File": "xy"},
            "groups": {"Leg": {"role": "leg", "symmetry": "none"}},
        },
        "tower": {"patterns": {"K": {}}, "modules": [{"type": "K"}, {"type": "super-x"}]},
    }


def test_a_fault_shows_the_files_own_keys_and_line(read):
    message = refusal(read, {"line:": "LINE:"}, {"wind_speed: 25": "Wind speed: -1"})
    assert "line.yaml:14: LINE.Wind speed: " in message


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("  Ice: 0", "another spelling of `ice`"),
        ("  figures: {Del: 2, del: 1}", "another spelling of `Del`"),
        *((f"  {key}:", f"line.{key}: this key is blank") for key in ("ice", "circuits", "spans")),
        *(
            (f"  conductor: {name}", "is not the built-in")
            for name in ("Zebra 30/7", "954 kcmil Drake", "AAAC Zebra", "Drake ACSS", "2 Zebra")
        ),
        ("  conductor: Zebra 54/7/3.53", "is not the built-in"),
        ("  conductor: 19-strand Rabbit", "is not the built-in"),
        ("  circuits: -2", "greater than or equal to 1"),
        ("  conductor: Zebra Moose", "not a built-in cable"),
        ("  conductor: {name: Twin Zebra, bundle: 1}", "states a bundle of 2"),
        ("  conductor: 3 x Twin Zebra", "two bundles"),
        ("  earth_wire: 2 x EHS 3/8", "a wire on each peak"),
        ("  weight_span: 300/400 m", "not a number"),
        ("  deviation: 15/30", "not a number"),
        ("  weight_span: [1,500]", "'1,500' could be one number or two"),
        ("  spans: [1,150, 1,200]", "'1,150' could be one number or two"),
        ("  spans: [350, 5]", "likely a comma"),
        ("  spans: 350000", "write `350000 mm`"),
        (f"  oblique: {[45] * 91}", "give at most 90"),
        ("  figures: {hot_temperature: 212 degrees}", "use °C, °F or K"),
        ("material: S355M", "unknown value"),
        ("costs: {grade_extras: {S355: 10%}}", "not a number"),
        (TOWER % ", leg_extensions: [-1000, 0]", "write `-1000 mm`"),
        (TOWER % ", body_extensions: [0, 1,5, 3]", "'1,5' could be one number or two"),
    ],
    ids=lambda text: text[:40],
)
def test_what_is_ambiguous_or_contradictory_is_refused(read, typed, cause):
    assert cause in refusal(read, typed)


@pytest.mark.parametrize(
    "typed",
    [
        "  support: section",
        "  support: suspension-angle",
        "  wind_mph: 90",
        "  weight_spam_max: 600",
        *(f"  conductor: {name}" for name in ("Bull", "Quail", "LA 290", "Twin Zebr")),
        "material: {grade: S365}",
        "  figures: {hot_wind: 1}",
    ],
)
def test_a_word_that_is_merely_near_is_not_suggested(read, typed):
    assert "did you mean" not in refusal(read, typed)


def test_every_unit_that_fits_a_slip_is_named():
    problem = line_problem(line={"wind_speed": 90})
    assert any("`90 km/h` or `90 mph`" in warning for warning in problem.warnings)


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("mph130", "write `130 mph` or `130 ft/s`"),
        ("span-comma", "thousands without a comma"),
        ("us-bare-fahrenheit", "write `212 °F` or `212 °C`"),
        ("family-mm", "write `3000 mm`"),
    ],
)
def test_a_likely_slip_is_refused_with_its_cause(case, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(CASES / f"{case}.yaml")


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("body_wind: {speed: 90}", "body_wind.speed"),
        ("body_wind: {speed: 90 mph, load_cases: {a: {direction: 0, speed: 40}}}", "a.speed"),
        ("  conductor: {name: Drake, creep: 30}", "creep"),
        ("  conductor: {name: Drake, expansion: 10.5e-6}", "expansion"),
        ("  figures: {Cold temperature: 0}", "Cold temperature"),
    ],
)
def test_a_file_in_feet_must_give_these_units(read, typed, key):
    message = refusal(read, FEET, "  wind_speed: 60 mph", typed)
    assert f"{key}: " in message and "needs its unit" in message


def test_a_document_states_its_units_and_a_stored_one_need_not(tmp_path):
    problem = load_problem(CASES / "us-fahrenheit.yaml")
    line = stored_document(problem)["line"]
    assert (line["figures"], line["wind_speed"]) == ({"hot_temperature": "100.0 °C"}, "132.0 ft/s")

    bare = line | {"figures": {"hot_temperature": 100}, "wind_speed": 132}
    (tmp_path / "problem.json").write_text(json.dumps({**stored_document(problem), "line": bare}))
    (tmp_path / "run.json").write_text("{}")
    stored = load_problem(tmp_path / "problem.json")
    assert stored_document(stored)["line"] == line and not stored.unresolved


def test_the_us_bolts_are_listed_once(read):
    message = refusal(read, "rules: {code: asce10, bolt_sizes: [M16]}")
    assert message.endswith("use one of 1/2, 5/8, 3/4, 7/8, 1")


@pytest.mark.slow
@pytest.mark.ci
def test_an_outline_of_a_typed_file_claims_no_saving(tmp_path):
    typed = CLEAN.replace("line:", "Line:").replace("ACSR", "Twin").replace("cond", "Cond")
    (tmp_path / "typed.yaml").write_text(typed)
    start = towerray.check(towerray.outline(tmp_path / "typed.yaml", tmp_path / "drawn.yaml"))
    assert start.cables["conductor"]["bundle"] == 2
    assert start.feasible and saving_text(start, start) is None


@pytest.mark.slow
@pytest.mark.ci
def test_a_failing_design_has_the_bolts_that_fit_its_members():
    document = yaml.safe_load((CASES / "family-mm.yaml").read_text())
    tower = document["tower"] | {"groups": {"*": {"section": "L45x4"}}}
    document["tower"] = tower | {"body_extensions": None, "leg_extensions": None}
    document["line"]["conductor"]["tension"]["wind"] = 90
    check = towerray.check(document)
    assert not check.feasible and check.weight_estimate["bolts"] < 0.15 * check.weight
