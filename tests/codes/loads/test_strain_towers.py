"""Two sections, stringing and strength factors at towers that end their cables."""

import math

import pytest
from lines import force, line_problem, states
from load_case_files import case_document

from towerray.errors import InputError
from towerray.problem import compile_problem

PHASE, WIRE = "low-arm.right", "peak"
SPANISH = {"code": None, "zone": "B", "wind_speed": None, "ice": None}


def compiled(case, **line):
    document = case_document(f"loads/{case}")
    document["line"] |= line
    return compile_problem(document)


def along(problem, case, node):
    """In kN, before the safety factor."""
    return (
        problem.loading.loads[
            problem.loading.load_case_names.index(case), problem.structure.node_names.index(node), 1
        ]
        / 1e3
    )


def test_stringing_takes_its_factors_in_the_cold():
    """Zebra on 350 m has 26.38 kN at 15 °C. H²·(H − K) = EA·(w·a)²/24 gives 29.65 kN at −10 °C."""
    problem, pull = compiled("stringing"), 29.65 * math.cos(math.radians(5))
    assert along(problem, "stringing+y", PHASE) == pytest.approx(1.5 * pull, rel=2e-3)
    alone = f"stringing-{PHASE}-y"
    assert along(problem, alone, PHASE) == pytest.approx(-2 * pull, rel=2e-3)
    assert along(problem, alone, "top-arm.right") == pytest.approx(-1.5 * pull, rel=2e-3)
    assert not force(problem, alone, "top-arm.left").any()


def test_stringing_at_the_everyday_temperature_gives_the_least_that_the_code_allows():
    problem = compiled("stringing", figures={"stringing_temperature": 15})
    assert along(problem, "stringing+y", PHASE) == pytest.approx(39.4, abs=0.05)
    assert along(problem, f"stringing-{PHASE}+y", PHASE) == pytest.approx(52.6, abs=0.05)


def test_back_stays_turn_the_pull_into_weight():
    free, stayed = compiled("stringing"), compiled("stringing", back_stays=True)
    assert not any(
        along(stayed, n, PHASE) for n in stayed.loading.load_case_names if "stringing" in n
    )
    added = force(free, "stringing+y", PHASE)[2] - force(stayed, "stringing+y", PHASE)[2]
    assert added == pytest.approx(1.5 * 29.65 / 0.8, rel=2e-3)
    assert "cascade+y" in stayed.loading.load_case_names


@pytest.mark.parametrize("line", [{"code": "nesc", "wind_speed": 40}, SPANISH])
def test_every_code_strings_one_circuit_alone(line):
    problem = line_problem(line=line | {"support": "strain"})
    strung = states(problem)["stringing"]["tension"]
    assert force(problem, "stringing-r22+y", "r22")[1] == pytest.approx(2 * strung)
    assert not force(problem, "stringing-r22+y", "l22").any()


@pytest.mark.parametrize(
    ("case", "load_case", "phase", "wire"),
    [
        ("strain-unequal-spans", "ice", 35.1, 17.6),
        ("strain-unequal-spans", "ice-wind+x", 37.1, 19.4),
        ("unequal-spans", "250D+x", 25.9, 20.8),
        ("unequal-spans", "250B+x", 13.4, 20.3),
    ],
)
def test_unequal_sections_pull_along_the_line(case, load_case, phase, wire):
    problem = compiled(case)
    found = [along(problem, load_case, node) for node in (PHASE, WIRE)]
    assert found == pytest.approx([phase, wire], rel=0.02)


def test_ruling_spans_can_be_given():
    case = "strain-unequal-spans"
    assert along(compiled(case, ruling_span=400), "ice", PHASE) == 0
    swapped = compiled(case, ruling_span=[550, 100])
    assert along(swapped, "ice", PHASE) == pytest.approx(-35.1, rel=0.03)


def test_the_regulation_takes_the_real_imbalance_where_that_is_greater():
    line = SPANISH | {"support": "strain", "voltage_kv": 66, "zone": "C", "spans": [30, 500]}
    line["conductor"] = {"name": "Zebra", "limits": {"everyday": 0.08, "ice": 0.6}}
    problem = line_problem(line=line)
    sections = problem.loading.line.cables["conductor"]["sections"]
    short, long = ({s["name"]: s["tension"] for s in part["states"]}["ice"] for part in sections)
    assert long < 0.85 * short  # at -20 °C
    assert force(problem, "unbalance-y", "r22")[1] == pytest.approx(-1.2 * (short - long))
    assert force(problem, "unbalance+y", "r22")[1] == pytest.approx(1.2 * 0.15 * long)


@pytest.mark.parametrize(
    ("support", "intact", "failed"), [("strain", 0.8, 0.9), ("suspension", 0.9, 1)]
)
def test_the_strength_factor_follows_the_kind_of_tower(support, intact, failed):
    problem = compiled("strength-factor", support=support, deviation=0)
    factors = dict(
        zip(problem.loading.load_case_names, problem.loading.safety_factors, strict=True)
    )
    assert factors["wind+x"] == factors["maintenance"] == pytest.approx(1 / intact)
    assert factors[f"broken-{PHASE}+y"] == pytest.approx(1 / failed)


@pytest.mark.parametrize("line", [{"ruling_span": [300, 400]}, {"back_stays": True}])
def test_a_suspension_tower_ends_no_section(line):
    with pytest.raises(InputError, match="suspension support"):
        line_problem(line=line)
