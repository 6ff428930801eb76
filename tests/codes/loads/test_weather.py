"""Ice and wind that a file does not spell out."""

import math

import numpy as np
import pytest
from lines import force, line_problem
from load_case_files import case_document

from towerray.errors import InputError
from towerray.mechanics.fast.engine import Engine, unbundled
from towerray.mechanics.reference import nodal_loads, solve
from towerray.problem import compile_problem
from towerray.problem.limits.spacings import Spacings, worst_of_each_check

NESC = {"code": "nesc", "wind_speed": 40}


def compiled(case, **line):
    document = case_document(f"loads/{case}")
    document["line"] |= line
    return compile_problem(document)


def sags(problem, cable="conductor"):
    return {state["name"]: state["sag"] for state in problem.loading.line.cables[cable]["states"]}


def test_the_nesc_asks_for_the_ice_of_rule_250d():
    with pytest.raises(InputError, match="line.ice: .* rule 250D .* `ice: 0`"):
        compiled("no-250D")
    assert "250D+x" not in compiled("no-250D", ice=0).loading.load_case_names
    assert force(compiled("no-250D", ice="1 in"), "250D+x", "peak")[2] == pytest.approx(
        -8.60, abs=0.01
    )


def test_rule_250d_spares_a_tower_under_60_ft():
    line = {"code": "nesc", "wind_speed": 40, "ice": None}
    assert line_problem({"p": (6, 18)}, {}, line).loading.load_case_names


@pytest.mark.parametrize(("ice", "feet"), [("1.5 in", 51.8), ("1 in", 43.0), ("0.5 in", 35.7)])
def test_heavy_ice_stretches_a_cable_for_good(ice, feet):
    """The sags are those of a core-and-shell model, on the stress-strain curves of Drake."""
    assert sags(compiled("sag-after-ice", ice=ice))["ice_sag"] == pytest.approx(feet, rel=0.03)


def test_a_drawn_tower_keeps_the_earth_wire_away_under_ice():
    problem = compiled("earth-wire-sag")
    start = problem.structure.variables.expand(problem.structure.variables.start)
    found = {
        s.check: (s, gap)
        for s, _, gap in worst_of_each_check(problem.limits.of(Spacings)[0].spacings, start)
    }
    spacing, gap = found["earth wire distance"]
    # Elastic cables sag by 14.81 and 12.26 m, and 3.30 m must be left.
    assert gap >= spacing.limit >= 3.30 + 14.81 - 12.26


@pytest.mark.parametrize(
    ("line", "name"),
    [({}, "ice-wind"), ({}, "wind-ice"), (NESC, "250D"), (NESC, "250B")],
)
def test_wind_on_ice_blows_from_every_side(line, name):
    problem = line_problem(line=line | {"conductor": {"name": "Zebra", "string_area": 0}})
    square = force(problem, f"{name}+x", "r22")[0]
    expected = -square * math.cos(math.radians(45)) ** 2
    assert force(problem, f"{name}135", "r22")[0] == pytest.approx(expected)


def test_tensions_by_hand_are_raised_for_the_cold():
    """On a short span the cold pulls harder than the wind."""
    cable = {"diameter": "28.62 mm", "weight": 15.9, "tension": {"wind": 30000}}
    line = {"conductor": cable, "spans": [80], "support": "terminal", "wind_speed": 20}
    named = line | {"conductor": cable | {"name": "Zebra"}, "override": ["tension"]}
    bound, exact = (force(line_problem(line=each), "cold+x", "r22")[1] for each in (line, named))
    assert 30000 / 0.8 < exact <= bound <= 1.2 * exact


@pytest.mark.parametrize("wind", [{"speed": 5}, {"speed": 10, "terrain": "D"}])
def test_the_body_takes_no_less_than_the_pressure_of_itc_lat_07(wind):
    """1700 Pa at 120 km/h, on the members of one face. A 220 kV line has 140 km/h."""
    problem = compile_problem(case_document("loads/itc-body-wind", body_wind=wind))
    design, body = problem.start_design(), problem.loading.wind
    members = body.members[np.repeat(body.axis, np.diff(body.member_start)) == 0]
    seen = np.linalg.norm(problem.structure.spans(design.values)[members, 1:], axis=1)
    widths = problem.sizing.catalog.width[design.sections]
    area = seen @ widths[problem.structure.member_group[members]]
    loads = nodal_loads(problem, design, self_weight=False) - problem.loading.loads
    assert loads[0, :, 0].sum() == pytest.approx(1700 * (140 / 120) ** 2 * area)

    fast = Engine(problem).analyse(
        design.values, problem.sizing.catalog.area[design.sections], widths
    )
    forces = unbundled(fast, len(loads))[:, : len(problem.structure.ends)]
    # The fast analysis treats the loads on held joints more simply.
    assert forces == pytest.approx(solve(problem, design).forces, abs=2000)
