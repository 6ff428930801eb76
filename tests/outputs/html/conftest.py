import shutil

import pytest
from optional_tools import missing
from small_problems import awkward_bracket, bracket, started_bracket

import towerray


@pytest.fixture(scope="session")
def folders(pool, tmp_path_factory):
    """Real, short runs of each kind, with the reports that they wrote."""
    root = tmp_path_factory.mktemp("folders")
    problems = {
        "tower": "tower220",
        "bracket": started_bracket() | {"safety_factors": {"pull": 2}},
        "impossible": bracket(load=42),
        "awkward": awkward_bracket(),
    }
    for name, problem in problems.items():
        towerray.optimize(problem, out=root / name, chains=2, steps=60, pool=pool)
    options = {"seeds": 2, "temperatures": [1e-3, 1e-2], "chains": 1, "steps": 60}
    towerray.study(awkward_bracket(), out=root / "study", pool=pool, **options)
    compared = [root / name for name in ("awkward", "study", "impossible")]
    towerray.report(*compared, out=root / "comparison" / "report.html")
    return root


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        missing("Chromium", "apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # No name resolves, so not even the browser's own services reach the network.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        arguments = ["--disable-gpu", rules, "--no-proxy-server"]
        yield playwright.chromium.launch(executable_path=chromium, args=arguments)


@pytest.fixture
def show(browser):
    """Open a folder's report. A console message, an error or a request fails the test."""
    context, complaints = browser.new_context(), []

    def open_page(folder, width=1280):
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 1300})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda r: r.url == address or complaints.append(r.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert complaints == []
