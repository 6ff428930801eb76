import pytest
from section_bars import CASES
from worked_towers import sized_tower

import towerray

PRINTED_WIDTH = 688  # pixels: A4, the narrower paper, less its margins
CLIPPED = """() => [...document.querySelectorAll("svg.sheet text")].filter(text => {
    const own = text.getBoundingClientRect(), box = text.ownerSVGElement.getBoundingClientRect();
    return own.left < box.left - 1 || own.right > box.right + 1 || own.bottom > box.bottom + 1;
}).map(text => text.textContent)"""


def assert_it_fits(page):
    """Nothing runs off a phone's screen, a desktop's, or the paper."""
    page.evaluate("document.querySelectorAll('details').forEach((d, i) => d.open ||= i < 3)")
    for media, width in (("screen", 1280), ("screen", 360), ("print", PRINTED_WIDTH)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        widest = "Math.max(...[...document.querySelectorAll('table')].map(t => t.offsetWidth))"
        if media == "print":  # on a screen, a wide table scrolls by itself
            assert page.evaluate(widest) <= width
        else:
            page.wait_for_function(f"document.documentElement.scrollWidth <= {width}", timeout=9000)


def pages(page, paper):
    return page.pdf(format=paper).count(b"/Type /Page\n")


@pytest.mark.slow
@pytest.mark.ci
def test_the_calculation_fits_screens_and_paper(show, tmp_path):
    towerray.check(sized_tower("en1993", stability=False), report=tmp_path / "report.html")
    page = show(tmp_path)

    links = page.locator("nav a").evaluate_all("links => links.map(link => link.hash.slice(1))")
    sections = page.locator("main section").evaluate_all("all => all.map(part => part.id)")
    assert ["verdict", *links] == sections
    assert page.locator("details[open]").count() >= 3  # a leg, a brace and a redundant
    assert page.evaluate(CLIPPED) == []
    assert_it_fits(page)
    assert 12 <= pages(page, "Letter") <= 45


@pytest.mark.slow
@pytest.mark.ci
def test_names_stay_text_in_the_calculation(show, tmp_path):
    check = towerray.check(
        CASES / "usage" / "names-that-pass.yaml", report=tmp_path / "report.html"
    )
    page = show(tmp_path)

    summaries = page.locator("summary b").all_text_contents()
    assert summaries == [
        f"{i} · {name}" for i, name in enumerate(check.basic_tower.problem.structure.group_names, 1)
    ]
    assert page.locator("#trees .names text").first.text_content().startswith("</script><img")
    assert page.locator("script").count() == 2 and not page.locator("img").count()
    assert_it_fits(page)
    assert 5 <= pages(page, "A4") <= 25


@pytest.mark.slow
def test_the_calculation_of_ten_thousand_members(show, tmp_path):
    big = sized_tower("en1993", stability=False, safety_factors={})
    big["hypotheses"] = {"wind": {"L100.0": [1, 0, -1]}}
    big["tower"] |= {
        "base": {"width": 12},
        "modules": [{"type": "k", "height": 7, "width": 12}] * 104,
    }
    check = towerray.check(big, report=tmp_path / "report.html")
    page = show(tmp_path)

    assert check.counts["members"] >= 10_000
    assert page.locator("#schedule-buckling tbody tr").count() == check.counts["groups"]
    assert (tmp_path / "report.html").stat().st_size < 8e6
    assert_it_fits(page)
    assert pages(page, "A4") <= 200
