"""Swing, clearances, spacings and shielding, against hand calculations."""

import math

import numpy as np
import pytest
from lines import SIX_PHASES, ZEBRA_LINE, line_file, line_problem
from load_case_files import case_path
from practical_towers import assessed, tower_problem

import towerray
from towerray.codes.loads.air_gaps import air_gaps
from towerray.codes.loads.registry import line_geometry, read_line
from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.model import Design
from towerray.model.units import Units
from towerray.problem import compile_problem, stored_document
from towerray.problem.limits.clearances import Clearances
from towerray.search.evaluation.limits import StackedRows

UNITS = Units("m", "N", "kg")
HAWK = {"name": "Hawk", "weight": 9.57, "string_weight": 800, "string_area": 0.3}
SPANISH = {"voltage_kv": 132, "support": "suspension", "zone": "B", "spans": [320, 320]}
KNOWN = {
    "conductor": {"name": "Zebra", "sag": 10, "string_length": 2},
    "phase_spacing": 5,
    "override": ["sag"],
}


def geometry(line, top=None):
    return line_geometry(read_line(line, UNITS), UNITS, Faults("line"), top)


def worst(problem, design=None):
    return {finding.check: finding for finding in assessed(problem, design).findings}


@pytest.mark.parametrize(("weight_span", "degrees"), [(400, 23.0), ([200, 400], 37.8)])
def test_the_swing_is_taken_at_the_least_weight_span(weight_span, degrees):
    ((swing, distance),) = geometry(
        SPANISH | {"conductor": HAWK, "weight_span": weight_span}
    ).clearances
    assert math.degrees(swing) == pytest.approx(degrees, abs=0.05)
    assert distance == pytest.approx(1.2 + 0.0218 / 2)


def test_phase_spacing_and_height_by_hand():
    conductor = HAWK | {"sag": 9.33, "string_length": 1.8}
    needs = geometry(SPANISH | {"conductor": conductor, "override": ["sag"]})
    assert needs.phase_spacing == pytest.approx(3.22, abs=0.005)
    assert needs.attachment_height == pytest.approx(6.5 + 9.33 + 1.8)


def test_the_nesc_asks_for_30_inches_at_145_kv():
    line = ZEBRA_LINE | {"code": "nesc", "voltage_kv": 138, "conductor": "Drake"}
    assert geometry(line).clearances[1].distance / 0.0254 == pytest.approx(30 + 1.108 / 2, abs=0.01)


@pytest.mark.parametrize(
    ("nominal", "gap"), [(20, 0.22), (66, 0.7), (138, 1.2), (230, 1.7), (400, 2.8)]
)
def test_the_air_gap_of_a_nominal_voltage(nominal, gap):
    assert air_gaps(nominal).to_earth == gap


def test_a_bundle_an_angle_and_a_strain_support_change_what_is_needed():
    plain = geometry(ZEBRA_LINE, 40)
    twin = geometry(ZEBRA_LINE | {"conductor": {"name": "Zebra", "bundle": 2}}, 40)
    angle = geometry(ZEBRA_LINE | {"support": "strain", "deviation": 60}, 40)
    assert twin.clearances[0].distance == pytest.approx(plain.clearances[0].distance + 0.225)
    assert angle.string_length == 0 and angle.drop > 1.7
    assert angle.horizontal_spacing == pytest.approx(angle.phase_spacing / math.cos(math.pi / 6))
    assert "line.shielding_angle" in [assumption.key for assumption in plain.assumptions]


def test_each_spacing_by_hand():
    found = worst(line_problem(line=KNOWN))
    assert found["phase spacing"].utilisation == pytest.approx(5 / 6)
    assert found["ground clearance"].capacity == pytest.approx(22 - 2 - 10)
    assert found["earth wire distance"].capacity == pytest.approx(math.hypot(6, 12))
    assert found["shielding angle"].utilisation == pytest.approx(math.degrees(math.atan(0.5)) / 30)


@pytest.mark.parametrize(
    ("phases", "wires", "check"),
    [
        ({"r28": (6, 26)}, None, "phase spacing"),
        ({"l22": (-6, 18.9)}, None, "ground clearance"),
        ({}, {"peak": (0, 42)}, "shielding angle"),
        ({}, {"peak": (2, 44)}, "shielding angle"),
        ({"mid": (0.1, 47)}, {"e": (7, 44), "w": (-7, 44)}, "shielding angle"),
        ({}, {"e": (7, 36), "w": (-7, 36)}, "earth wire distance"),
    ],
)
def test_a_cramped_tower_fails(phases, wires, check):
    problem = line_problem(SIX_PHASES | phases, wires, KNOWN)
    assert worst(problem)[check].utilisation > 1.01
    assert any(f"the {check}" in warning for warning in problem.warnings)


def test_the_ground_is_at_the_mean_of_the_supports():
    document = line_file(line=KNOWN)
    document["truss"]["nodes"]["a"][2] = -6
    assert worst(compile_problem(document))["ground clearance"].capacity == pytest.approx(12)


def test_a_line_without_sag_data_is_still_held_to_its_voltage():
    check = towerray.check(case_path("usage/03-no-clearance-no-self-weight"))
    failing = {item.check for item in check.failures}
    assert {"clearance", "phase spacing", "ground clearance"} <= failing
    assert check.basic_tower.problem.loading.self_weight and check.basic_tower.problem.loading.wind
    assert "to the ground" in " ".join(check.not_checked)


def test_a_list_of_clearances_is_measured_to_the_surface():
    pairs = [{"distance": 1.2, "drop": 2}, {"distance": "90 cm", "swing": 60}]
    problem = tower_problem(tower={"clearance": pairs})
    thin = Design(
        problem.structure.variables.start, np.zeros(len(problem.structure.group_names), int)
    )
    # Swung by 60°, the conductor is 1 m under its arm, whose angles are 150 or 40 mm wide.
    assert assessed(problem).by_check["clearance"] == pytest.approx([1.35 / 2, 1.05] * 2)
    assert worst(problem, thin)["clearance"].capacity == pytest.approx(0.96)
    assert assessed(compile_problem(stored_document(problem))).by_check["clearance"].max() > 1
    with pytest.raises(InputError, match=r"clearance\[0\].swng: unknown key; did you mean 'swing'"):
        tower_problem(tower={"clearance": [{"distance": 1, "swng": 3}]})


def test_the_clearance_of_a_tower_adds_to_that_of_its_line():
    def distances(line, **tower):
        keys = {"hypotheses": None, "safety_factors": {}, "line": ZEBRA_LINE | line}
        keys["line"]["circuits"] = None
        limits = tower_problem(**keys, tower=tower).limits.of(Clearances)
        return [clearance.distance for limit in limits for clearance in limit.clearances]

    of_code, own = [1.71431, 1.28931, 0.44431] * 2, {"distance": 1, "drop": 2}
    assert distances({}) == pytest.approx(of_code)
    assert distances({}, clearance=own) == pytest.approx([1, 1, *of_code])
    assert distances({"override": ["clearance"]}, clearance=own) == [1, 1]


def moving_tower():
    bounds = {"arm": (6, 1, 8), "low": (25, 12, 30), "gap": (7, 1, 9), "top": (12, 1, 16)}
    variables = {
        name: dict(zip(("start", "min", "max"), b, strict=True)) for name, b in bounds.items()
    }
    phases = {"r": ("arm", "low"), "l": ("-arm", "low + gap")}
    line = KNOWN | {"clearance": [{"distance": 0.1}], "phase_spacing": 9, "deviation": 2}
    line["override"] = ["sag", "clearance"]
    wires = {"peak": (0, "low + gap + top")}
    rules = {"code": "allowable-stress", "tension": 2e10, "compression": 2e10}
    return line_problem(phases, wires, line, variables, rules=rules, stability=False)


def test_the_search_sees_the_spacings_and_their_slopes():
    problem = moving_tower()
    checks, values, sections = (
        StackedRows(problem),
        problem.structure.variables.start,
        np.array([1]),
    )
    verdict = assessed(problem).by_check
    kinds = (
        "clearance",
        "phase spacing",
        "ground clearance",
        "earth wire distance",
        "shielding angle",
    )
    expected = np.concatenate([verdict[kind] for kind in kinds])
    assert checks.utilisations(values, sections).clip(0) == pytest.approx(expected)
    slopes = [
        (
            checks.utilisations(values + step, sections)
            - checks.utilisations(values - step, sections)
        )
        / 2e-6
        for step in 1e-6 * np.eye(4)
    ]
    assert checks.jacobian(values, sections) == pytest.approx(np.transpose(slopes), abs=1e-6)


@pytest.mark.slow
@pytest.mark.ci
def test_the_search_lowers_a_tower_until_the_spacings_stop_it(tmp_path):
    run = towerray.optimize(
        stored_document(moving_tower()), out=tmp_path / "run", workers=0, chains=1, steps=150
    )
    used = {item.check: item.utilisation for item in run.best.governing}
    for check in ("ground clearance", "phase spacing", "shielding angle"):
        assert 0.97 < used[check] <= 1 + 1e-6
