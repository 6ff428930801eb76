"""The page of `towerray view`, in Chromium."""

from pathlib import Path

import pytest
from large_problems import ten_thousand_members
from small_problems import bracket, saved

import towerray

USAGE = Path(__file__).parents[2] / "data/cases/usage"
WIDTHS = [1280, 360]


@pytest.fixture
def viewed(show, tmp_path):
    def open_view(problem, width=1280):
        towerray.view(problem, out=tmp_path / "report.html", overwrite=True)
        return show(tmp_path, width)

    return open_view


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def click_member(page, member):
    page.locator("#views").scroll_into_view_if_needed()
    page.mouse.click(*on_screen(page, member))


def on_screen(page, member):
    return page.evaluate(
        """member => {
            const [[x1, y1], [x2, y2]] = segment(cells[0], member);
            const at = new DOMPoint((x1 + x2) / 2, (y1 + y2) / 2);
            return (({x, y}) => [x, y])(at.matrixTransform(cells[0].svg.getScreenCTM()));
        }""",
        member,
    )


def fits(page, width):
    return page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("width", WIDTHS)
def test_names_stay_text_and_a_click_shows_a_members_checks(viewed, width):
    page = viewed(USAGE / "names-that-pass.yaml", width)
    page.check("#show-nodes")
    page.check("#show-groups")
    click_member(page, 0)

    assert page.inner_text("h1").startswith("<script>alert('n')</script> Опора")
    assert page.inner_text("#member h2") == "=1+1: $\\frac{a$ S275"
    assert texts(page, "#member td.fails") == ["1.002"]  # 2.345 m over 19.5 mm, against 120
    assert "节点三" in texts(page, ".of-node") and "=1+1" in texts(page, ".of-group")
    assert page.locator("script").count() == 3 and not page.locator("img").count()
    assert fits(page, width)


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("width", WIDTHS)
def test_every_control_changes_the_picture_of_a_tower(viewed, width):
    page = viewed("mast66", width)
    seen = [page.inner_html("#views")]
    for act, *arguments in [
        *((page.check, f"#show-{name}") for name in ("nodes", "groups", "loads", "clearances")),
        *((page.select_option, "#colour-by", name) for name in ("section", "group", "force")),
        *((page.select_option, "#shape", name) for name in ("deflections", "modes")),
        (page.fill, "#turn", "100"),
        *((page.select_option, "#direction", name) for name in ("Plan", "Elevation, x–z")),
        (page.fill, "#zoom", "2"),
        (page.click, "#worst button"),
    ]:
        act(*arguments)
        seen.append(page.inner_html("#views"))

    assert len(set(seen)) == len(seen) and fits(page, width)
    assert f"Buckling under {towerray.check('mast66').stability.hypothesis} at" in page.inner_text(
        "#drawing-notes"
    )


def test_the_wheel_zooms_about_the_pointer_and_the_loads_are_labelled(viewed):
    page = viewed(bracket())
    page.check("#show-loads")
    before = on_screen(page, 1)

    page.mouse.move(*before)
    page.mouse.wheel(0, -500)
    page.wait_for_selector(".zoomed")

    assert on_screen(page, 1) == pytest.approx(before, abs=4)
    assert texts(page, ".of-load") == ["30"]


@pytest.mark.slow
@pytest.mark.ci
def test_the_live_page_follows_the_file_and_keeps_the_users_choices(browser, tmp_path):
    path, errors = tmp_path / "p.yaml", []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("pageerror", errors.append)
        with towerray.view(saved(path, bracket()), browser=False) as view:
            page.on("request", lambda r: r.url.startswith(view.url) or errors.append(r.url))
            page.goto(view.url)
            page.wait_for_selector("#status.good")
            page.select_option("#colour-by", "force")
            click_member(page, 0)

            saved(path, bracket(load=72))
            page.wait_for_selector("#verdict:has-text('fails')")
            assert texts(page, "#member tbody td")[1:4] == ["120", "60", "2.000"]
            assert page.inner_text("#key-title").startswith("Axial force under hang")

            assert page.locator("#views .members").count() == 2
            saved(path, bracket() | {"materal": 1})
            page.wait_for_selector("#error:has-text('materal')")
            assert page.locator("#views .members").count() == 2  # still by force

            path.write_bytes((USAGE / "11-draw-a-mechanism.yaml").read_bytes())
            page.wait_for_selector("#error:has-text('mechanism')")
            assert sorted(texts(page, ".of-loose")) == ["c", "d"]
        page.wait_for_selector("#stopped")
    assert errors == []


@pytest.mark.slow
@pytest.mark.parametrize("width", WIDTHS)
def test_ten_thousand_members_are_drawn_and_one_can_be_clicked(viewed, width, tmp_path):
    page = viewed(ten_thousand_members(), width)
    drawn = "paths => paths.map(path => path.getAttribute('d')).join('').split('M').length - 1"
    page.check("#show-nodes")
    click_member(page, 5000)

    assert page.locator(".members").evaluate_all(drawn) == 10_088
    assert page.locator("#member tbody tr").count() and fits(page, width)
    assert (tmp_path / "report.html").stat().st_size < 4e6
