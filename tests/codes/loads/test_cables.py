"""Built-in cables, and sag and tension against published figures and other programs."""

import math

import pytest
from lines import line_problem, states

from towerray.codes.loads.cable_table import listed_cable, listed_cables
from towerray.codes.loads.cables import CableLoad, CableState, Weather, unequal_pulls
from towerray.codes.loads.sag import Span, ruling_span, sag
from towerray.errors import InputError

# Area, E, expansion and weight of two sample cables of mechaphlowers 0.13.1
ASTER, CROCUS = (600.4e-6, 60e9, 23e-6, 17.658), (400.9e-6, 72e9, 17.6e-6, 15.696)
HAWK = (281.1e-6, 73e9, 18.9e-6)
SPANISH = {"code": None, "zone": "B", "wind_speed": None, "ice": None, "voltage_kv": 132}


def changed(cable, length, first, second):
    span = Span(length, cable[0] * cable[1], cable[2])
    return span.tension(*second, span.slack(*first))


@pytest.mark.parametrize(
    ("cable", "span", "first", "second", "tension"),
    [
        ((181.6e-6, 80e9, 17.8e-6), 100, (6.627, -5, 12988), (6.627, 15), 9308.4),
        (HAWK, 320, (17.974, -15, 28000), (14.505, -10), 23458),
        (HAWK, 320, (17.974, -15, 28000), (9.57, 50), 13142),
        (ASTER, 300, (17.658, 15, 26487), (17.658, 75), 20179),
        (ASTER, 300, (17.658, 15, 26487), (23.78, -5), 37461),
    ],
)
def test_a_change_of_state_as_ohmly_and_by_hand(cable, span, first, second, tension):
    assert changed(cable, span, first, second) == pytest.approx(tension, rel=1e-4)


@pytest.mark.parametrize(
    ("cable", "spans", "start", "load", "temperature", "tension", "greatest_sag"),
    [
        (ASTER, [300] * 3, 26487, 17.658, -20, 33341, 5.961),
        (ASTER, [300] * 3, 26487, 37.2088, -5, 52037, 8.052),
        (ASTER, [300] * 3, 26487, 27.5735, -5, 41815, 7.425),
        (CROCUS, [500] * 3, 31392, 15.696, 75, 27042, 18.170),
        (CROCUS, [500] * 3, 31392, 20.4316, -5, 41024, 15.584),
        (CROCUS, [500] * 3, 31392, 33.0979, -5, 59457, 17.424),
        (CROCUS, [120] * 3, 18835.2, 15.696, 75, 11083, 2.551),
        (CROCUS, [120] * 3, 18835.2, 15.696, -20, 29492, 0.958),
        (ASTER, [250, 400, 320], 31784.4, 17.658, 75, 23899, 14.792),
        (ASTER, [250, 400, 320], 31784.4, 37.2088, -5, 60512, 12.310),
    ],
)
def test_against_mechaphlowers(cable, spans, start, load, temperature, tension, greatest_sag):
    """It solves the whole section, with catenaries and swinging strings."""
    found = changed(cable, ruling_span(spans), (cable[3], 15, start), (load, temperature))
    assert found == pytest.approx(tension, rel=3e-3)
    assert sag(load, max(spans), found) == pytest.approx(greatest_sag, rel=3e-3)


def test_a_string_relieves_uneven_ice_no_more_than_in_mechaphlowers():
    """Three spans of 400 m on each side, with 30 and 10 mm of ice: 67,108 and 60,072 N."""
    span = Span(400, ASTER[0] * ASTER[1], ASTER[2])
    heavy, light = (
        CableState(
            CableLoad(Weather(-5), -5, load, 0, 0),
            changed(ASTER, 400, (ASTER[3], 15, 31784.4), (load, -5)),
            0,
            "",
        )
        for load in (52.639, 25.5484)
    )
    ahead, behind = unequal_pulls(span, heavy, light, 3, 3, 400 * 52.639)
    assert 7036 <= ahead - behind <= 1.7 * 7036
    assert unequal_pulls(span, heavy, None, 0, 3, 400 * 52.639) == pytest.approx((heavy.tension, 0))


def test_tensions_by_hand_win_and_give_the_sag():
    cable = {"name": "LA-280", "weight": 9.57, "tension": {"ice": 28000}, "creep": 0}
    found = states(line_problem(line=SPANISH | {"conductor": cable, "spans": [320, 320]}))
    assert (found["ice"]["tension"], found["ice"]["source"]) == (28000, "given")
    assert found["wind"]["tension"] == pytest.approx(23458, rel=1e-4)
    # An elastic cable would sag by 9.33 m. From 18 to 33 % of its strength, it keeps about 0.02 %.
    assert found["hot"]["sag"] == pytest.approx(9.33 + 0.35, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "limits", "governing", "share"),
    [
        ({"zone": "A"}, None, "everyday", 0.15),
        ({"zone": "C", "spans": [500, 500]}, None, "ice", 0.4),
        ({"zone": "A"}, {"everyday": 0.22}, "everyday", 0.22),
        ({"zone": "A"}, {"wind": 0.1}, "wind", 0.1),
    ],
)
def test_the_cable_is_as_tight_as_every_limit_allows(changes, limits, governing, share):
    conductor = {"name": "ACSR Hawk"} | ({"limits": limits} if limits else {})
    found = states(line_problem(line=SPANISH | changes | {"conductor": conductor}))
    assert found[governing]["tension"] == pytest.approx(share * 84890)
    assert max(state["tension"] for state in found.values()) <= 0.4 * 84890 + 1e-6


def test_the_states_that_are_reported_agree_with_each_other():
    problem = line_problem(
        line={"spans": [250, 400]}, units={"length": "m", "force": "kN", "mass": "kg"}
    )
    for key, cable in problem.loading.line.cables.items():
        span, stiffness = cable["ruling_span"], cable["area"] * cable["E"]
        assert span == pytest.approx(350)
        unstretched = [s for s in cable["states"] if s["name"] not in ("hot", "ice_sag")]
        lengths = [
            2 * h / w * math.sinh(w * span / (2 * h)) / (1 + cable["expansion"] * t + h / stiffness)
            for w, t, h in ((s["load"], s["temperature"], s["tension"]) for s in unstretched)
        ]
        assert lengths == pytest.approx([lengths[0]] * len(lengths), rel=1e-5)
        assert (
            states(problem, key)["hot"]["temperature"] == {"conductor": 95, "earth_wire": 50}[key]
        )


def test_a_tension_over_its_limit_gets_a_warning():
    problem = line_problem(line={"conductor": {"name": "zebra", "tension": {"everyday": "30 kN"}}})
    assert any("`everyday` the cable takes 23% of its strength" in w for w in problem.warnings)


def test_the_table_is_plausible():
    for cable in listed_cables():
        density = cable.weight / 9.80665 / cable.area
        assert 0.73 < cable.area / (math.pi / 4 * cable.diameter**2) < 0.8, cable.names
        assert 2700 < density < 8100, cable.names
        assert 6e4 < cable.strength / cable.area / density < 1.9e5, cable.names
        assert all(listed_cable(name) is cable for name in cable.names)


@pytest.mark.parametrize(
    ("conductor", "words"),
    [
        ("ACSR Zebr", "did you mean 'ACSR Zebra'"),
        ({"diameter": 0.02, "weight": 9}, "`area`, `E`, `expansion`, `strength` missing"),
        ({"diameter": 0.02, "weight": 9, "area": 1e-4, "tension": {"wind": 9}}, "`E`, `expansion`"),
        ({"diameter": 0.02, "weight": 9, "tension": {"ice": 9}}, "`wind` is missing"),
        ({"name": "Zebra", "limits": {"everyday": 20}}, "limits.everyday"),
        ({"name": "Zebra", "weight": 1e-300}, "too small"),
    ],
)
def test_an_incomplete_cable_is_refused(conductor, words):
    with pytest.raises(InputError) as caught:
        line_problem(line={"conductor": conductor})
    assert words in str(caught.value)
