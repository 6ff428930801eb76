import json

import pytest
from large_problems import ten_thousand_members
from small_problems import FORMULA, MARKUP, QUOTED

import towerray
from towerray.outputs.drawing.palette import FAILING

pytestmark = [pytest.mark.slow, pytest.mark.ci]


def rows(page, table):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"#{table} tbody tr").evaluate_all(cells)


def sizes(page):
    """The width and height of the members in each drawing."""
    return page.locator("#views svg").evaluate_all(
        """svgs => svgs.map(svg => {
            const all = svg.appendChild(document.createElementNS(svg.namespaceURI, "g"));
            all.append(...svg.querySelectorAll(".members"));
            return [all.getBBox().width, all.getBBox().height];
        })"""
    )


def point_at_last_path(page):
    """Hover over the middle of the member that is drawn last."""
    x, y = page.locator("#views .members").last.evaluate(
        """path => {
            path.scrollIntoView({block: "nearest"});
            const at = path.getPointAtLength(path.getTotalLength() / 2);
            return (({x, y}) => [x, y])(at.matrixTransform(path.getScreenCTM()));
        }"""
    )
    page.mouse.move(x, y)
    return page.inner_text("#details")


@pytest.mark.parametrize(
    ("name", "drawings", "charts"),
    [
        ("tower", 6, 4),
        ("bracket", 2, 4),
        ("impossible", 2, 4),
        ("study", 2, 7),
        ("comparison", 3, 1),
    ],
)
def test_each_kind_of_report_draws_and_fits_a_narrow_screen(folders, show, name, drawings, charts):
    page = show(folders / name, width=360)

    assert len(sizes(page)) == drawings and min(map(min, sizes(page))) > 20
    assert page.locator(".charts svg").count() == charts
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_every_control_changes_the_drawing(folders, show):
    page = show(folders / "tower")
    seen = [page.inner_html("#views")]

    for control, choice in [
        ("#colour-by", "section"),
        ("#colour-by", "compression"),
        ("#colour-by", "force"),
        ("#hypothesis", "broken-top"),
    ]:
        page.select_option(control, label=choice)
        seen.append(page.inner_html("#views"))
    for name in ("nodes", "groups", "loads"):
        page.check(f"#show-{name}")
        seen.append(page.inner_html("#views"))
    for control, value in (("#turn", "120"), ("#zoom", "2")):
        page.fill(control, value)
        seen.append(page.inner_html("#views"))
    page.locator(".window").first.drag_to(page.locator(".window").nth(1))
    seen.append(page.inner_html("#views"))

    assert len(set(seen)) == len(seen)
    assert "broken-top" in page.inner_text("#key-title")


def test_elevations_are_to_one_scale_on_screen_and_the_page_prints(folders, show):
    page = show(folders / "tower")

    start_x, optimum_x, start_y, optimum_y = sizes(page)[2:]

    assert start_x[0] / start_x[1] == pytest.approx(2 * 6.45 / 64.993, rel=0.01)
    assert start_y[0] / start_y[1] == pytest.approx(10.8 / 64.993, rel=0.01)
    assert [optimum_x[1], start_y[1], optimum_y[1]] == pytest.approx([start_x[1]] * 3)
    assert 15 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 45


def test_the_towers_tables_show_the_design_on_disk(folders, show):
    best = json.loads((folders / "tower" / "best.json").read_text())
    page = show(folders / "tower")

    modules = {row[0]: row[1:] for row in rows(page, "modules")}
    widths = [f"{best['variables'][name]:.3f}" for name in ("wx15", "wy15")]

    assert {row[0]: row[1] for row in rows(page, "groups")} == best["sections"]
    assert modules["m15"] == ["51.125", "1.625", *widths, "2.000", "2.000", "6.450"]
    assert (len(modules), modules["m23"][:2]) == (24, ["64.993", "1.842"])
    assert rows(page, "bill")[-1][6] == f"{best['weight']:,.2f}"


def test_the_brackets_report_shows_the_hand_solution(folders, show):
    page = show(folders / "bracket")

    assert page.inner_text("#verdict h2").startswith("Confirmed")
    assert page.locator("#weight, #saving").all_inner_texts() == ["32.80 kg", "24.1% lighter"]
    assert "connections" in page.inner_text("#verdict")
    case = ["hang", "first order"]
    assert rows(page, "groups") == [
        ["tie", "5 cm²", "1.000", "top – tip", "tension", *case, "50.000", "50.000"],
        ["strut", "4 cm²", "1.000", "foot – tip", "compression", *case, "−40.000", "40.000"],
    ]
    assert rows(page, "envelope")[0] == ["top", "30.000", "hang", "–", "–", "40.000", "hang"]
    assert rows(page, "hypotheses")[1] == ["pull", "10.000", "0.000", "2.000", "0"]


def test_an_infeasible_run_says_so_and_its_failing_member_is_red(folders, show):
    page = show(folders / "impossible")

    assert page.inner_text("#verdict h2").startswith("Not confirmed")
    assert page.locator("#saving, #utilisation").all_inner_texts() == ["none claimed", "1.1667"]
    assert page.locator("#views .members").last.get_attribute("stroke") == FAILING
    assert point_at_last_path(page).splitlines() == [
        "tie: 6 cm²",
        "top – tip, 500 cm",
        "Utilisation 1.167: tension, load case hang",
        "Force under hang: 70 kN, before its safety factor",
    ]


@pytest.mark.parametrize("name", ["awkward", "study", "comparison"])
def test_names_stay_text_in_the_page(folders, show, name):
    page = show(folders / name)
    page.select_option("#hypothesis", label=MARKUP)

    assert page.inner_text("h1").startswith(QUOTED + MARKUP)
    assert MARKUP in page.inner_text("#key-title")
    assert page.locator("script").count() == 2 and not page.locator("b:text-is('x')").count()
    if name != "comparison":
        assert [row[0] for row in rows(page, "groups")] == [MARKUP, FORMULA]
        page.select_option("#colour-by", "section")
        assert point_at_last_path(page).startswith(f"{MARKUP}: 5 cm²")


def test_a_model_of_ten_thousand_members(show, tmp_path):
    run = towerray.optimize(ten_thousand_members(), out=tmp_path, chains=1, steps=1, workers=0)

    page = show(tmp_path)

    assert run.start.counts["members"] >= 10_000 and len(sizes(page)) == 6
    assert (tmp_path / "report.html").stat().st_size < 8e6
