import json

import jsonschema
import pytest
import yaml
from own_towers import refusal_of
from small_problems import bracket

import towerray
from towerray.files.section_names import section_key
from towerray.model import quantities
from towerray.model.quantities import unit_size
from towerray.problem import compile_problem, example_text, json_schema, stored_document


@pytest.mark.parametrize(
    ("unit", "kind", "size"),
    [
        ("GPa", "STRESS", 1e9),
        ("N/mm²", "STRESS", 1e6),
        ("kg/cm2", "STRESS", 98066.5),
        ("KSI", "STRESS", 6.894757e6),
        ("daN", "FORCE", 10),
        ("t", "FORCE", 9806.65),
        ("lb/in^3", "DENSITY", 27679.90),
        ("kN/m3", "DENSITY", 101.97162),
        ("g/cm³", "DENSITY", 1000),
        ("kg/km", "LINE_LOAD", 9.80665e-3),
        ("km/h", "SPEED", 1 / 3.6),
        ("gon", "ANGLE", 0.9),
        ("ton", "FORCE", None),
        ("kNm", "FORCE", None),
        ("cm4", "AREA", None),
        ("kN/m2/m", "DENSITY", None),
    ],
)
def test_units_have_their_published_size(unit, kind, size):
    assert unit_size(unit, getattr(quantities, kind)) == (size and pytest.approx(size, rel=1e-6))


def test_quantities_with_units_give_the_problem_of_bare_numbers():
    document = bracket()
    document["material"] = {"E": "200 GPa", "density": "8 t/m³"}
    document["rules"] |= {"tension": "100MPa", "compression": "1e2 N/mm2"}
    document["catalog"]["areas"][:2] = ["100 mm2", "2 cm^2"]
    document["hypotheses"]["hang"]["tip"] = ["0 N", "\u22123000 daN"]
    document["truss"]["nodes"] |= {"top": ["\u22120", "3 m"], "tip": ["4e3mm", 0]}
    jsonschema.Draft202012Validator(json_schema()).validate(document)
    assert stored_document(compile_problem(document)) == stored_document(compile_problem(bracket()))


@pytest.mark.parametrize(
    ("path", "quantity", "bare"),
    [
        ("line.conductor.diameter", "21.8 mm", 0.0218),
        ("line.conductor.weight", "0.957 daN/m", 0.00957),
        ("line.conductor.tension.wind", "2500 daN", 25),
        ("line.conductor.string_area", "2500 cm2", 0.25),
        ("line.voltage_kv", "132 kV", 132),
        ("line.wind_kmh", "40 m/s", 144),
        ("line.deviation", "2 gon", 1.8),
        ("body_wind.speed", "90 km/h", 25),
        ("fabrication.min_thickness", "4 mm", 0.004),
        ("foundations.uplift", "0.5 MN", 500),
        ("tower.base.width", "4200 mm", 4.2),
    ],
)
def test_every_kind_of_key_takes_a_unit(path, quantity, bare):
    def compiled(value):
        entry = document = yaml.safe_load(example_text("tower132-suspension"))
        document["units"] = {"length": "m", "force": "kN", "mass": "kg"}
        *parents, last = path.split(".")
        for key in parents:
            entry = entry.setdefault(key, {})
        entry[last] = value
        return stored_document(compile_problem(document))

    assert compiled(quantity) == compiled(bare)


def test_a_unit_that_is_also_a_variable_is_refused():
    document = bracket()
    document["truss"]["variables"] = {"m": {"start": 100, "min": 50, "max": 200}}
    document["truss"]["nodes"] |= {"top": [0, "3 m"], "tip": ["4*m", 0]}
    assert "'m' is both a unit and a variable" in refusal_of(document)


@pytest.mark.parametrize(
    "spelling", ["L60x5", "L 60x60x5", "l60×5", "L60.5", "L 60.60.5", "L60 X 5,0"]
)
def test_every_spelling_of_an_angle_is_one_section(spelling):
    for catalog in ("angles-european", {"angles": ["L50x5", spelling]}):
        design = {"sections": {"tie": spelling, "strut": "L60x5"}}
        check = towerray.check({**bracket(), "catalog": catalog}, design)
        assert check.design["sections"] == {"tie": "L60x5", "strut": "L60x5"}


def test_different_sections_stay_different():
    names = ["L60x5", "L60.5x5", "L60x5.5", "L60x40x5", "L60x5b", "U60x5", "L2x2x1/8", "L2-1/2x1/8"]
    assert len(set(map(section_key, names))) == len(names)
    assert section_key("L2-1/2x2-1/2x1/4") == section_key("L 2.5 x 0.25")


@pytest.mark.parametrize(
    ("length", "force", "modulus", "density", "advice"),
    [
        ("m", "kN", 2.1e8, 7850, []),
        ("in", "kip", 10_000, 0.1 * 0.4536, []),
        ("m", "kN", 210_000, 7850, ["`210000 MPa`"]),
        ("m", "kN", 2.1e11, 7.85, ["`2.1e+11 Pa`", "`7.85 t/m3`"]),
        ("mm", "N", 210, 7.85e-9, ["`210 GPa`", "`7.85e-09 t/mm3`"]),
        ("in", "kip", 29e6, 0.1287, ["`2.9e+07 psi`"]),
        ("m", "N", 2.1e11, 78.5, ["`78.5 kN/m3`"]),
    ],
)
def test_a_figure_that_is_far_off_gets_the_likely_unit(length, force, modulus, density, advice):
    document = bracket() | {"units": {"length": length, "force": force, "mass": "kg"}}
    document["material"] = {"E": modulus, "density": density}
    document["rules"] |= {"tension": "100 MPa", "compression": "100 MPa"}
    warnings = json.loads(json.dumps(towerray.check(document).as_dict()))["warnings"]
    assert [warning.partition("if so, write ")[2] for warning in warnings] == advice
