"""How soon the view follows a save, and what a report costs in time and size.

Run as `python -m benchmarks.viewing`, on two idle cores. It needs Chromium and the `dev` extra.
"""

import json
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import yaml
from playwright.sync_api import Page, sync_playwright

import towerray
from benchmarks.large_tower import large_tower
from towerray.outputs.html.page import check_html
from towerray.problem import example_text

SAVES = 6
REPORTED = "tower220-practical"
# Playwright's own waits look too seldom to time anything.
UNTIL_DRAWN = """async ([name, isFinal]) => {
    const part = id => document.getElementById(id);
    while (part("name").textContent !== name || (isFinal && part("status").ariaBusy !== "false"))
        await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
}"""
# No name resolves, so the browser's own services reach no network.
BROWSER_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


def towers() -> dict[str, dict[str, Any]]:
    examples = {name: yaml.safe_load(example_text(name)) for name in (REPORTED, "family132")}
    return examples | {"`tower220`, each module cut into 12": large_tower(12)}


def follow_saves(page: Page, document: dict[str, Any], path: Path) -> tuple[list[float], ...]:
    """Return the seconds from each save to its shape, and to its verdict."""
    shapes: list[float] = []
    verdicts: list[float] = []
    path.write_text(json.dumps(document))
    with towerray.view(path, browser=False) as view:
        page.goto(view.url)
        page.wait_for_selector("#status[aria-busy=false]")
        for save in range(SAVES):
            name, base = f"save {save}", document["tower"]["base"]
            wider = base | {"width": base["width"] * (1.001 + 0.001 * save)}
            text = json.dumps(
                document | {"name": name, "tower": document["tower"] | {"base": wider}}
            )
            began = time.perf_counter()
            path.write_text(text)
            for seconds, is_final in ((shapes, False), (verdicts, True)):
                page.evaluate(UNTIL_DRAWN, [name, is_final])
                seconds.append(time.perf_counter() - began)
    return shapes, verdicts


def report_cost() -> str:
    seconds = []
    for _ in range(3):
        check, began = towerray.check(REPORTED), time.process_time()
        size = len(check_html(check).encode())
        seconds.append(time.process_time() - began)
    return f"The report of {REPORTED}: {median(seconds):.1f} s of CPU time, {size / 1e6:.1f} MB"


def main() -> None:
    print(report_cost())
    print("| Problem | Members | Load cases | Shape | Verdict |\n|---|---|---|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium, args=BROWSER_FLAGS)
        for name, document in towers().items():
            shapes, verdicts = follow_saves(browser.new_page(), document, Path(folder, "t.json"))
            problem = towerray.check(document).basic_tower.problem
            size = f"{len(problem.structure.ends):,} | {len(problem.loading.load_case_names)}"
            times = f"{min(shapes):.1f} to {max(shapes):.1f} | {median(verdicts):.1f}"
            print(f"| {name} | {size} | {times} |", flush=True)


if __name__ == "__main__":
    main()
