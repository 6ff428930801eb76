from dataclasses import replace

import numpy as np
import pytest
from section_bars import bar, capacities

import towerray
from towerray.codes.members.angle_properties import torsional_flexural_load
from towerray.model.angle_outline import outline
from towerray.problem import compile_problem, stored_document


def test_the_outline_gives_published_properties():
    shape = outline(*np.array([100.0, 65, 11, 10]))  # ArcelorMittal's L100x65x11
    found = shape.area, shape.x, shape.y, shape.area * shape.yy, shape.least_radius
    assert found == pytest.approx((1700, 16.7, 34, 167e4, 13.8), rel=5e-3)
    assert np.tan(shape.turn) == pytest.approx(0.408, abs=2e-3)


@pytest.mark.parametrize(("family", "count"), [("angles-european", 32), ("angles-aisc", 76)])
def test_the_built_in_tables_agree_with_geometry(family, count):
    alone = compile_problem(bar(catalog=f"{family}-unequal")).sizing.catalog
    shape = outline(alone.width, alone.short_width, alone.thickness, alone.root_radius)
    assert len(alone.labels) == count and (alone.short_width < alone.width).all()
    assert alone.area == pytest.approx(shape.area, rel=0.012)
    assert alone.radius == pytest.approx(shape.least_radius, rel=0.013)
    assert alone.parallel_radius == pytest.approx(shape.xx**0.5, rel=0.018)

    problem = compile_problem(bar(catalog={"file": family, "unequal": True}))
    for both in (problem.sizing.catalog, compile_problem(stored_document(problem)).sizing.catalog):
        assert both.labels[-count:] == alone.labels
        for name in ("area", "radius", "parallel_radius", "short_width", "root_radius"):
            assert getattr(both, name)[-count:] == pytest.approx(getattr(alone, name))


@pytest.mark.parametrize(("length", "expected"), [(1.0, 375), (2.0, 110.2)])
def test_twisting_couples_with_both_axes(length, expected):
    problem = compile_problem(bar(section="L100x65x7"))
    members = problem.members(
        problem.sizing.details[0], problem.sizing.start_sections, np.array([length])
    )
    # Our shear centre is where the legs' centre lines meet: 1 mm further out, on the safe side.
    assert 0.985 * expected < torsional_flexural_load(members, members.length) / 1e3 < expected


def test_nearly_equal_legs_twist_like_equal_ones():
    problem = compile_problem(bar(section="L150x12"))
    members = problem.members(
        problem.sizing.details[0], problem.sizing.start_sections, np.array([1.0])
    )
    nearly = replace(members, short_width=0.989 * members.width)
    assert torsional_flexural_load(nearly, members.length) == pytest.approx(2205e3, rel=0.015)


@pytest.mark.parametrize(("leg", "area"), [("short", 123 * 7), ("long", 1117)])
def test_a_long_leg_that_stands_out_counts_as_no_wider_than_the_bolted_one(leg, area):
    rules = {"code": "asce10", "bolt_sizes": ["5/8"]}
    problem = bar(
        rules=rules, section="L100x65x7", bolted_leg=leg, material={"fy": 0.25, "fu": 0.4}
    )
    expected = 0.9 * 0.25 * (area - 19.05 * 7)  # 165 kN by the short leg, if 18 mm are deducted
    assert capacities(problem)["net section"] == pytest.approx(expected, rel=1e-3)


def test_a_list_of_angles_takes_unequal_ones():
    catalog = compile_problem(bar(catalog=["L100x60x7"], section="L100x60x7")).sizing.catalog
    found = catalog.area[0] * 1e6, catalog.parallel_radius[0] * 1e3, catalog.radius[0] * 1e3
    assert found == pytest.approx((1071, 17.0, 13.1), rel=4e-3)


@pytest.mark.parametrize(
    ("catalog", "section", "remedy"),
    [
        ("angles-aisc", "L1.75x1.75x1/8", "did you mean 'L2x2x1/8'"),
        ("angles-aisc", "L60x5", "none is near that size"),
        ("angles-european", "L61x6", "did you mean 'L63x6'"),
        ("angles-european", "L100x66x7", "no unequal angles.*unequal: true"),
        ({"file": "angles-european", "unequal": True}, "L100x66x7", "mean 'L110x70x10'"),
        ("angles-european", "2L61x6", "did you mean '2L63x6'"),
        ("angles-european", "2L600x6", "none is near that size"),
        ("angles-european", "CHS60x6", "tubes are not supported"),
        (["L60x5", "L50x75x6"], "L50x75x6", "the longer first"),
    ],
)
def test_a_suggestion_is_near_in_size_and_kind(catalog, section, remedy):
    with pytest.raises(towerray.InputError, match=remedy) as refusal:
        compile_problem(bar(catalog=catalog, section=section))
    assert len(str(refusal.value).splitlines()) == 1
