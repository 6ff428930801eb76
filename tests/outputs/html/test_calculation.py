"""The calculation in the report: what it prints is enough to work each capacity out again."""

import html
import re
from functools import cache
from math import pi, sqrt

import numpy as np
import pytest
import yaml
from section_bars import CASES
from small_problems import bracket, started_bracket
from worked_towers import sized_tower, tiny_family

import towerray
from towerray.outputs.drawing.views import Views
from towerray.outputs.html.page import check_html

MEMBERS = {
    "m1.leg": "Compression",
    "m3.diagonal": "Buckling to crossing",
    "m1.redundant": "Compression",
}


@cache
def report(code):
    check = towerray.check(sized_tower(code, stability=False))
    return check, check_html(check)


def rows(page, table):
    body = page.partition(f'<table id="{table}">')[2].partition("</table>")[0]
    cells = (re.findall("<t[dh].*?>(.*?)</t[dh]>", row) for row in re.findall("<tr>.*?</tr>", body))
    return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in cells]


def printed(page, group, title):
    """The given values of a group's first check, and the capacity that it ends with, in kN."""
    first = page.partition(f" · {group}</b>")[2].split("<h4>")[1]
    assert first.startswith(title)
    given = re.findall(r"<td>([^<= ]+) = <b>([\d.]+)", first)
    return (
        {name: float(n) for name, n in given},
        float(re.search(r"capacity ([\d.]+) kN", first)[1]),
        first,
    )


@pytest.mark.parametrize(("group", "title"), MEMBERS.items())
def test_a_eurocode_capacity_follows_from_the_printed_numbers(group, title):
    n, capacity, text = printed(report("en1993")[1], group, title)

    epsilon = sqrt(235 / n["fy"])
    assert n["b"] / n["t"] / (28.4 * epsilon * sqrt(0.43)) <= 0.748  # so the whole area counts
    weak, parallel = (n["L"] / n[radius] / (93.9 * epsilon) for radius in ("iv", "iy"))
    if "with eccentric ends" in text:
        weak, parallel = 0.35 + 0.7 * weak, (0.58 if n["η"] == 0.8 else 0.5) + 0.7 * parallel
    slenderness = max(weak, parallel)
    phi = (1 + 0.34 * (slenderness - 0.2) + slenderness**2) / 2
    chi = 1 / (phi + sqrt(phi**2 - slenderness**2))

    assert ("with eccentric ends" in text) == (group != "m1.leg")
    assert n["η"] * chi * n["A"] * n["fy"] / n["γM1"] / 1000 == pytest.approx(capacity, rel=5e-4)


@pytest.mark.parametrize(("group", "title"), MEMBERS.items())
def test_an_asce_capacity_follows_from_the_printed_numbers(group, title):
    n, capacity, text = printed(report("asce10")[1], group, title)

    assert (n["b"] - n["t"] - n["R"]) / n["t"] <= 80 / sqrt(n["Fy"] / 6.895)  # so Fcr is Fy
    ratio = n["L"] / min(n["rz"], n["rx"])
    if ends := re.search(r"eccentric ends: (\d)", text):
        assert ratio <= 120
        ratio = (ratio, 30 + 0.75 * ratio, 60 + 0.5 * ratio)[int(ends[1])]
    cc = pi * sqrt(2 * n["E"] / n["Fy"])
    stress = (1 - (ratio / cc) ** 2 / 2) * n["Fy"] if ratio <= cc else pi**2 * n["E"] / ratio**2

    assert n["A"] * stress / 1000 == pytest.approx(capacity, rel=5e-4)


@pytest.mark.parametrize("code", ["en1993", "asce10"])
def test_every_group_has_a_row_of_figures_that_gives_its_capacity(code):
    check, page = report(code)
    header, *table = rows(page, "schedule-buckling")
    steel = {
        row[1]: dict(zip(rows(page, "sections")[0], row, strict=True))
        for row in rows(page, "sections")
    }

    assert [row[1] for row in table] == list(check.basic_tower.problem.structure.group_names)
    for row in (dict(zip(header, row, strict=True)) for row in table):
        if "Fa, MPa" in row:
            factors = [row["Fa, MPa"], steel[row["Group"]]["A, mm²"]]
        elif "χ" in row and row["χ"] != "–":
            factors = [row["χ"], row["η"], row["Aeff, mm²"], steel[row["Group"]]["fy, MPa"]]
        else:
            factors = ["–"]
        if "–" not in factors:
            capacity = np.prod(list(map(float, factors))) / 1000
            assert capacity == pytest.approx(float(row["Capacity, kN"]), rel=2e-3, abs=0.01)
        else:
            assert "a hanger beyond" in page.partition(f" · {row['Group']}</b>")[2].split("<h4>")[1]


def test_the_brackets_deflections_and_foot_loads_are_the_hand_solution():
    check = towerray.check(bracket(), {"sections": {"tie": 5.0, "strut": 4.0}})
    page, modulus = check_html(check), check.basic_tower.problem.sizing.material.modulus

    # By virtual work, with 50 kN in 5 m of 5 cm² and 40 kN in 4 m of 4 cm², under 30 kN.
    sag = 1000 * (50e3**2 * 5 / 5e-4 + 40e3**2 * 4 / 4e-4) / 30e3 / modulus
    hang = rows(page, "deflection-table")[1]

    assert (float(hang[-2].replace("−", "-")), hang[-1]) == (pytest.approx(-sag, abs=1e-3), "tip")
    assert rows(page, "concurrent")[1] == ["top", "compression", "hang", "−40.000", "30.000"]
    assert ">0, −30.00<" in page.partition('id="trees"')[2]


def test_the_views_mark_every_group_and_dimension_every_module():
    check = report("en1993")[0]
    views = Views(check)
    front, *others = [*views.elevations(split=False), *views.plans()]

    marked = {number for view in (front, *others) for number, _ in view.marks}
    widths = {round(level.height, 6): round(level.right - level.left, 6) for level in front.levels}

    assert marked == set(range(1, len(check.basic_tower.problem.structure.group_names) + 1))
    assert {0: 4, 5: 3.2, 9: 2.4, 12: 8, 13.5: 1.4, 16: 0}.items() <= widths.items()


def test_the_modules_are_listed_as_the_file_gives_them_whether_named_or_not():
    problem = sized_tower("en1993", stability=False, safety_factors={})
    problem["hypotheses"] = {"wind": {"peak.right": [1, 0, -1]}}
    problem["tower"]["base"] = {"width": 4}
    problem["tower"]["modules"] = [
        {"type": "x", "height": 5, "width": 3},
        {"type": "x", "name": "upper-body", "height": 4, "width": 2},
        {"type": "arm", "name": "low-arm", "height": 1, "width": 2, "arm": 4.5},
        {"type": "x", "height": 2, "width": 1.5},
        {"type": "twin-peak", "name": "earth", "height": 2.5, "arm": 3},
    ]

    page = check_html(towerray.check(problem))

    assert [[*row[:4], row[-1]] for row in rows(page, "modules")[1:]] == [
        ["earth", "14.500", "2.500", "–", "3.000"],
        ["m4", "12.000", "2.000", "1.500", "–"],
        ["low-arm", "10.000", "1.000", "2.000", "4.500"],
        ["upper-body", "9.000", "4.000", "2.000", "–"],
        ["m1", "5.000", "5.000", "3.000", "–"],
        ["base", "0.000", "–", "4.000", "–"],
    ]
    assert "wx_upper_body" in page.partition('id="appendix"')[2]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in towerray.examples() if name != "family132"])
def test_every_group_of_an_example_is_marked_in_some_view(name):
    check = towerray.check(name)
    views = Views(check)

    marked = {n for view in (*views.elevations(split=True), *views.plans()) for n, _ in view.marks}

    assert len(marked) == len(
        check.basic_tower.problem.structure.group_names
    ) and "Calculations" in check_html(check)


def test_the_line_is_shown_with_what_was_assumed_and_each_sag():
    line = yaml.safe_load((CASES / "usage" / "10-line-data-only.yaml").read_text())["line"]
    del line["circuits"]
    problem = sized_tower("en1993", stability=False, line=line, hypotheses=None, safety_factors={})
    check = towerray.check(problem)
    page = check_html(check)

    span = float(rows(page, "cables")[-1][1])
    *_, load, tension, _, sag = rows(page, "sag-tension")[1]

    assert [row[0] for row in rows(page, "assumed")[1:]] == [a["key"] for a in check.assumptions]
    assert float(sag) == pytest.approx(float(load) * span**2 / (8 * float(tension)), rel=0.01)


def test_a_check_writes_its_report_and_replaces_only_a_report(tmp_path):
    file, light = tmp_path / "report.html", {"sections": {"tie": 4.0, "strut": 4.0}}

    towerray.check(started_bracket(), report=file)
    assert "The design passes every check" in file.read_text()
    towerray.check(started_bracket(), light, report=file)
    assert "The design fails" in file.read_text() and "Confirmed" not in file.read_text()
    file.write_text("mine")
    with pytest.raises(towerray.InputError, match="--overwrite"):
        towerray.check(started_bracket(), report=file)
    assert file.read_text() == "mine"


@pytest.mark.slow
@pytest.mark.ci
def test_a_family_has_a_row_for_every_group_with_its_variant():
    check = towerray.check(tiny_family())

    header, *table = rows(check_html(check), "schedule-buckling")

    assert [row[1] for row in table] == list(check.verdict.problem.structure.group_names)
    assert {row[header.index("Variant")] for row in table} <= {row["name"] for row in check.family}
