"""Published examples of ASCE 10-15 and Eurocode 3, and cases worked by hand from the formulas.

The examples A are from Appendix B and Table C4-1 of ASCE/SEI 10-15. E1 to E5 are from the guides
Steel Buildings in Europe, E6 to E8 from Open-Calculations-Studio, and E9 from fppengineering.com.
A published figure must be met to 1 %, and its recomputation to the digits given.
"""

from dataclasses import replace

import numpy as np
import pytest

from towerray.codes.members import criteria, rule_sets
from towerray.codes.members.sets import asce10, en1993
from towerray.model import CheckKind, Detail, Material
from towerray.model.rule_set import Members
from towerray.model.units import Units

INCH, KIP, KSI = 0.0254, 4448.2216152605, 6894757.293168361
ASCE, EN = asce10.Asce10(code="asce10"), en1993.En1993(code="en1993")
WEB = {"role": "bracing", "eccentric_ends": 2}
CURVES = {
    "leg": {"role": "leg"},
    1: {"role": "bracing"},
    2: WEB | {"eccentric_ends": 1},
    3: WEB,
    4: WEB,
    5: WEB | {"restrained_ends": 1},
    6: WEB | {"restrained_ends": 2},
}


def angle(unit, steel, length, area, weak, width, thickness, parallel=np.nan, role="leg", **detail):
    sizes = np.array([length, area * unit, weak, width, thickness, parallel, np.nan, width]) * unit
    return Members(Detail(role, steel, **detail), Units("m", "N", "kg"), *sizes[:, None])


def american(fy, *sizes, fu=65, **detail):
    return angle(INCH, Material(29_000 * KSI, 7850, fy * KSI, fu * KSI), *sizes, **detail)


def european(fy, *sizes, fu=430, **detail):
    return angle(1e-3, Material(210e9, 7850, fy * 1e6, fu * 1e6), *sizes, **detail)


def assert_figure(found, recomputed, published=None):
    digits = len(str(recomputed).partition(".")[2])
    assert np.ravel(found)[0] == pytest.approx(recomputed, abs=0.6 * 10**-digits, rel=2e-4)
    assert np.ravel(found)[0] == pytest.approx(published or recomputed, rel=0.01)


@pytest.mark.parametrize(
    ("area", "radius", "flat", "fy", "length", "curve", "recomputed", "published"),
    [
        pytest.param(8.68, 1.59, 12.1, 36, 121, "leg", 255.6, 256, id="A1"),
        pytest.param(8.68, 1.59, 12.1, 36, 238, "leg", 110.9, 110, id="A2"),
        pytest.param(3.65, 1.20, 16.6, 36, 180, "leg", 46.43, 46.4, id="A3"),
        # The published 309 takes Cc from Fy, against clause 3.7.3.
        pytest.param(8.68, 1.59, 12.1, 50, 121, "leg", 313.9, None, id="A4"),
        pytest.param(0.53, 0.27, 7, 36, 32, 3, 10.55, 10.5, id="A5"),
        pytest.param(0.53, 0.27, 7, 36, 54, 4, 3.79, 3.8, id="A6"),
        pytest.param(0.53, 0.27, 7, 36, 54, 6, 5.30, 5.3, id="A7"),
        pytest.param(0.777, 0.586, 19.8, 50, 117, 4, 5.58, 5.6, id="A8"),
        pytest.param(0.777, 0.586, 19.8, 50, 117, 6, 7.79, 7.8, id="A9"),
        pytest.param(0.777, 0.586, 19.8, 50, 58.5, 3, 14.16, 14.1, id="A10"),
        pytest.param(1.44, 0.585, 9.5, 50, 50, 2, 44.15, None, id="curve 2"),
        pytest.param(1.44, 0.585, 9.5, 50, 100, 5, 16.33, None, id="curve 5"),
        pytest.param(8.68, 1.59, 12.1, 36, 121, 1, 255.6, None, id="curve 1"),
        pytest.param(3.67, 1.19, 16.6, 80, 60, "leg", 116.87, None, id="elastic local buckling"),
    ],
)
def test_asce_compression(area, radius, flat, fy, length, curve, recomputed, published):
    member = american(fy, length, area, radius, 0.25 * (flat + 1), 0.25, **CURVES[curve])
    assert_figure(
        ASCE.capacities(member).compression[criteria.COMPRESSION] / KIP, recomputed, published
    )


@pytest.mark.parametrize(
    ("flat", "fy", "recomputed", "published"),
    [
        (16.6, 36, 30.03, 30.0),
        (12.1, 50, 47.65, 47.6),
        (19.8, 50, 24.61, 24.6),
        (16.6, 80, 34.48, 0),
    ],
)
def test_asce_local_buckling(flat, fy, recomputed, published):
    stress = asce10.local_buckling_stress(np.array(flat), fy * KSI, 29_000 * KSI)
    assert_figure(stress / KSI, recomputed, published)


def test_a11_bearing_and_end_distance():
    force = asce10.bearing(58, 74, 0.75, 0.25)
    assert_figure(force, 16.31, 16.31)
    assert_figure(asce10.end_distance(force, 58, 0.75, 0.25), 1.350, 1.35)


def test_asce_net_section_and_bolts():
    member = american(50, 50, 1.44, 0.585, 3, 0.25, **WEB)
    joint = ASCE.joint(member, 2, "5/8")
    assert_figure(joint.tension[criteria.NET_SECTION] / KIP, 56.36)
    # Shear through the threads governs: 55.2 ksi · 0.2017 in² = 11.1 kip, against 15.2 of bearing.
    assert_figure(joint.bolts / KIP, 22.20)
    # e = 0.8197, s = 1.1947, so Av = 0.2223 in²; At = (1.5 - 0.375) · 0.25.
    assert_figure(joint.tension[asce10.BLOCK_SHEAR] / KIP, 22.73)
    both_legs = ASCE.joint(american(50, 50, 1.44, 0.585, 3, 0.25), 4, "5/8")
    assert_figure(both_legs.tension[criteria.NET_SECTION] / KIP, 53.25)


def test_asce_limits_of_proportion():
    member = replace(american(36, 240, 1, 1, 3, 0.1, **CURVES[6]), root_radius=0.3 * INCH)
    utilisation = ASCE.capacities(member).proportions
    assert_figure(utilisation[criteria.SLENDERNESS], round((46.2 + 0.615 * 240) / 200, 4))
    assert_figure(utilisation[criteria.SECTION_SLENDERNESS], 1.040)
    assert utilisation[asce10.THICKNESS] > 1


def test_asce_staggered_leg():
    member = american(36, 100, 8.68, 1.59, 8, 0.6, 2, bracing="staggered", parallel_length=2)
    # 1.2 · 200 / 2 = 120, under Cc = 126.1.
    assert_figure(ASCE.capacities(member).compression[criteria.COMPRESSION] / KIP, 171.0)


def test_e1_e2_net_section_and_bearing():
    rules = en1993.En1993(code="en1993", pitch=80 / 22, end_distance=50 / 22)
    member = european(275, 1000, 2270, 17, 120, 12, **WEB)
    assert_figure(rules.net_section(member, 3, "M20", 0.08) / 1e3, 407.8, 407)
    end_bolt, inner_bolt = rules.bearing(member, "M20", 0.08)
    assert_figure(end_bolt / 1e3, 156.4, 156.9)
    assert_figure(inner_bolt / 1e3, 198.6, 198.1)


@pytest.mark.parametrize(
    ("area", "fy", "critical", "chi"),
    [
        pytest.param(6095, 355, np.pi**2 * 210e3 * 788e4 / 1936**2, 0.781, id="E3"),
        pytest.param(14_900, 235, 8151.2e3, 0.808, id="E4"),
        pytest.param(8600, 355, 1539e3, 0.378, id="E5"),
        pytest.param(8600, 355, 2594e3, 0.544, id="E5, other axis"),
    ],
)
def test_eurocode_columns(area, fy, critical, chi):
    length = np.pi * (210e3 * area / critical) ** 0.5 * 30
    capacity = EN.capacities(european(fy, length, area, 30, 150, 15)).compression[
        criteria.COMPRESSION
    ]
    assert_figure(capacity / (area * fy), chi, chi)


def test_e6_web_angle():
    member = european(235, 5315, 1920, 19.5, 100, 10, 30.4, **WEB)
    assert_figure(EN.capacities(member).compression[criteria.COMPRESSION] / 1e3, 68.89, 68.9)


@pytest.mark.parametrize(
    ("section", "count", "size", "hole", "net", "block"),
    [
        pytest.param((691, 11.7, 60, 6), 2, "M16", 18, 83.95, 77.57, id="E7"),
        pytest.param((480, 9.7, 50, 5), 1, "M12", 14, 51.84, 35.35, id="E8"),
    ],
)
def test_eurocode_net_section_and_block_tearing(
    monkeypatch, section, count, size, hole, net, block
):
    monkeypatch.setitem(en1993.BOLTS, size, replace(en1993.BOLTS[size], hole=hole / 1e3))
    rules = en1993.En1993(code="en1993", pitch=60 / hole, end_distance=40 / hole)
    found = rules.joint(european(235, 1000, *section, fu=360, **WEB), count, size).tension
    assert_figure(found[criteria.NET_SECTION] / 1e3, net, net)
    assert_figure(found[en1993.BLOCK_TEARING] / 1e3, block, block)


def test_e9_gross_tension():
    capacities = EN.capacities(european(265, 1000, 9060, 39, 200, 24))
    assert_figure(capacities.tension[criteria.TENSION] / 1e3, 2400.9, 2400.9)


L150X15, L150X10 = (4300, 29.3, 150, 15, 45.7), (2930, 29.7, 150, 10, 46.2)
L100X10, L60X5 = (1920, 19.5, 100, 10, 30.4), (582, 11.7, 60, 5, 18.2)


@pytest.mark.parametrize(
    ("section", "fy", "length", "detail", "kilonewtons"),
    [
        (L150X15, 355, 2000, {}, 1015.7),
        (L150X15, 355, 2000, {"bracing": "symmetrical"}, 1102.0),
        (L150X10, 355, 2000, {"bracing": "symmetrical"}, 656.0),
        (L100X10, 275, 1000, {"bracing": "staggered", "parallel_length": 2}, 376.4),
        (L60X5, 275, 2000, WEB | {"single_bolt_ends": 2}, 34.6),
        (L60X5, 275, 2000, WEB | {"single_bolt_ends": 1}, 38.9),
        (L60X5, 275, 2000, WEB, 43.3),
        (L60X5, 275, 4000, WEB | {"weak_length": 0.5, "parallel_length": 0.5}, 43.3),
    ],
)
def test_eurocode_tower_members(section, fy, length, detail, kilonewtons):
    capacity = EN.capacities(european(fy, length, *section, **detail)).compression[
        criteria.COMPRESSION
    ]
    assert_figure(capacity / 1e3, kilonewtons)


def test_class_4_area():
    assert_figure(en1993.effective_area(2930, 150, 10, 355e6), 2385)
    assert en1993.effective_area(4300, 150, 15, 355e6) == 4300


def test_eurocode_bolts():
    member = european(275, 1000, *L60X5, **WEB)
    # Bearing of the end bolt: 2.5 · (2/3) · 430 · 16 · 5 / 1.25, where k1 = 2.97 is capped.
    assert_figure(EN.joint(member, 3, "M16").bolts / 3e3, 45.87)
    assert_figure(EN.joint(member, 1, "M16").bolts / 1e3, 41.28)  # a single lap: 1.5·fu·d·t/γ
    assert_figure(EN.joint(member, 2, "M12").bolts / 2e3, 32.37)  # shear: 0.6 · 800 · 84.3 / 1.25
    assert EN.joint(member, 2, "M20").fit <= 1 < EN.joint(member, 2, "M24").fit


def test_a_leg_too_narrow_for_any_bolt_fails():
    for rules in (EN, ASCE):
        capacities = rules.capacities(european(275, 300, 112, 3.8, 20, 3, **WEB))
        assert capacities.proportions[criteria.LEG_WIDTH] > 1
        assert all(c > 0 for c in (*capacities.tension.values(), *capacities.compression.values()))


def test_one_joint_serves_tension_and_compression():
    member = european(275, 1000, *L100X10, **WEB)  # six M24 need 442 mm at each end
    found = EN.capacities(member)
    pairs = [EN.joint(member, EN.max_bolts, size) for size in EN.sizes()]
    best = (found.tension[criteria.NET_SECTION], found.compression[criteria.BOLTS_IN_COMPRESSION])
    assert best in [(joint.tension[criteria.NET_SECTION], joint.bolts) for joint in pairs]


@pytest.mark.parametrize("rules", [EN, ASCE], ids=lambda rules: rules.code)
@pytest.mark.parametrize("check_kind", CheckKind)
@pytest.mark.parametrize("what", ["length", "area", "width", "short_width", "thickness"])
def test_a_complex_step_gives_the_derivative(rules, check_kind, what):
    member = european(355, 1, *L150X10, check_kind=check_kind, **WEB)
    member = replace(member, length=np.array([0.4, 2.0, 9.0]))

    def figures(step):
        capacities = rules.capacities(replace(member, **{what: getattr(member, what) * (1 + step)}))
        found = (
            capacities.tension
            | capacities.compression
            | capacities.proportions
            | capacities.bending
        )
        return np.array(np.broadcast_arrays(*found.values()))

    expected = (figures(1e-6) - figures(-1e-6)) / 2e-6 / figures(0)
    assert figures(1e-30j).imag / 1e-30 / figures(0) == pytest.approx(expected, abs=1e-7)


def test_every_file_of_the_folder_is_offered():
    assert set(rule_sets()) == {"allowable-stress", "asce10", "en1993", "martinez2014"}
