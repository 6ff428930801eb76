"""The cables' loads on sloping spans and in oblique wind, against statics."""

import math

import numpy as np
import pytest
from load_case_files import case_document, case_path

from towerray.errors import InputError
from towerray.problem import compile_problem, load_problem


def at_top(problem, name):
    return problem.loading.loads[problem.loading.load_case_names.index(name), -1] / 1e3


def with_line(bundle=1, case="l-hilltop", **changes):
    """The cable alone, without strings."""
    document = case_document(f"rules/{case}")
    document["line"] |= changes
    document["line"]["conductor"] |= {"bundle": bundle, "string_weight": 0, "string_area": 0}
    return compile_problem(document)


@pytest.mark.parametrize(("case", "upward"), [("l-hilltop", -7.671), ("m-valley", 1.929)])
def test_wind_does_not_change_the_vertical_load(case, upward):
    problem = with_line(case=case)
    for name in ("wind+x", "wind-x", "unbalance+y", "broken-top-y"):
        assert at_top(problem, name)[2] == pytest.approx(upward)


@pytest.mark.parametrize("bundle", [1, 3])
@pytest.mark.parametrize(
    ("support", "spans", "heights"),
    [("terminal", [250], [20]), ("terminal", [250], [-40]), ("anchor", [200, 400], [-30, 10])],
)
def test_the_vertical_load_follows_from_moments(bundle, support, spans, heights):
    problem = with_line(bundle, support=support, spans=spans, heights=heights)
    down = sum(0.00957 * a / 2 + 24 * h / a for a, h in zip(spans, heights, strict=True))
    assert at_top(problem, "wind-x")[2] == pytest.approx(-bundle * down)


@pytest.mark.parametrize(
    ("angle", "x", "y"), [(45, 1, 1), (135, -1, 1), (225, -1, -1), (315, 1, -1)]
)
def test_oblique_wind_at_an_angle_pushes_along_the_line(angle, x, y):
    problem = with_line(case="n-oblique-angle")
    expected = [24 + 1.416 * x, 0.708 * y]
    assert at_top(problem, f"wind{angle}")[:2] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("angle", [20, 90, 160, 200, 340])
def test_each_span_takes_the_wind_normal_to_it(angle):
    problem = with_line(2, deviation=40, spans=[200, 450], oblique=[20, 90])
    wind = np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle))])
    expected, half = np.zeros(2), math.radians(20)
    for span, sign in ((200, -1), (450, 1)):
        way = np.array([math.sin(half), sign * math.cos(half)])
        across = wind - (wind @ way) * way
        expected += 2 * (24 * way + 0.0109 * span / 2 * np.linalg.norm(across) * across)
    assert at_top(problem, f"wind{angle}")[:2] == pytest.approx(expected)


def test_oblique_wind_on_a_terminal_support():
    problem = with_line(support="terminal", spans=[300], heights=[0], oblique=[60])
    assert at_top(problem, "wind240")[:2] == pytest.approx([-0.0109 * 150 / 4, 24])


def test_a_grade_too_weak_for_the_regulation_is_refused_unless_it_is_intended():
    with pytest.raises(InputError, match="S235 yields below the 275 MPa that ITC-LAT 07"):
        load_problem(case_path("rules/o-s235-no-body-wind"))
    document = case_document("rules/l-hilltop", intended=["material.grade"])
    assert not any("yields" in warning for warning in compile_problem(document).warnings)
    document["truss"]["groups"]["legs"]["grade"] = "A36"
    assert "'legs': A36 yields below" in compile_problem(document).warnings[-1]
