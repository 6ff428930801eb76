"""A file that has only a `line`, written out with the tower that was drawn for it."""

import textwrap
from contextlib import suppress
from typing import Any

from towerray.files.writer import Line, document_yaml
from towerray.model import Problem
from towerray.problem.documents import document_with_tower
from towerray.verdict.loads import assumed_text

BUILT_IN = ("angles-european", "angles-aisc")
# So that no result claims a saving against this start
START_SECTIONS = {"key": "tower.modules", "value": "sections", "reason": "sized by rule of thumb"}
HEADING = "# A tower drawn for this line. The values that were assumed are listed at the end.\n"


def as_outline(problem: Problem, content: dict[str, Any]) -> str:
    """Return the file's `content` in its own words, with its tables and its tower written in."""
    compiled, document = document_with_tower(problem), _plain(content)
    document = {"name": problem.name} | document
    for key in ("outline", "assumed", "truss", "tower", "load_cases"):
        document.pop(key, None)
    catalog = document["catalog"]
    if isinstance(catalog, dict):
        catalog = catalog.get("file")
    if catalog not in BUILT_IN:
        document["catalog"] = compiled["catalog"]
    document |= {key: compiled[key] for key in ("hypotheses", "fabrication") if key in compiled}
    if problem.unresolved:  # such as a column of a table that is now written in
        document["unresolved"] = list(problem.unresolved)

    line, drawn = document["line"], compiled["line"]
    conductor = line["conductor"]
    if not isinstance(conductor, dict):
        conductor = {"name": conductor}
    line["circuits"] = drawn["circuits"]
    line["conductor"] = conductor | {"string_length": drawn["conductor"]["string_length"]}

    tower = compiled["tower"]
    modules = [Line(_single_widths(module)) for module in tower.pop("modules")]
    tower["base"] = _single_widths(tower["base"])
    tower["bends"] = [modules[level - 1]["name"] for level in tower["bends"]]
    document["tower"] = tower | {"modules": modules}
    document["assumed"] = [Line(START_SECTIONS)]
    notes = (
        textwrap.fill(
            " ".join(f"{item.key} = {assumed_text(item._asdict())}: {item.reason}".split()),
            100,
            initial_indent="# ",
            subsequent_indent="#     ",
        )
        for item in problem.loading.line.assumptions
    )
    return f"{HEADING}{document_yaml(document)}\n# Assumed:\n" + "\n".join(notes) + "\n"


def _single_widths(entry: dict[str, Any]) -> dict[str, Any]:
    single = {key: x[0] for key, x in entry.items() if isinstance(x, list) and len(x) == 1}
    return entry | single


def _plain(content: Any) -> Any:
    """The reader gives each number and switch as text. These are written back without quotes."""
    if isinstance(content, dict):
        return {key: _plain(item) for key, item in content.items()}
    if isinstance(content, list):
        return list(map(_plain, content))
    if not isinstance(content, str):
        return content
    for kind in (int, float):
        with suppress(ValueError):
            if repr(kind(content)) == content and not content.endswith(".0"):
                return kind(content)
    return {"true": True, "false": False}.get(content, content)
