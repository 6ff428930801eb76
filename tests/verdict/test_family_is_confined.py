"""Outside a few places, the source treats one tower and many alike."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
# A file named `family` holds its data or its own tables, and the problem has it as a field.
KNOW_OF_FAMILIES = re.compile(r"towerray/(towers/|problem/|search/|model/problem\.py)|.*/family\.")


def asks_about_a_family(node):
    if isinstance(node, ast.Attribute):
        return "family" in node.attr.split("_") and not is_own_table(node)
    return isinstance(node, ast.ImportFrom) and node.module == "towerray.model.family"


def is_own_table(node):
    """A check lists its `family` in its JSON."""
    return ast.unparse(node) == "self.family"


def sources(pattern):
    paths = [*(ROOT / "towerray").rglob(pattern), *(ROOT / "cli").rglob(pattern)]
    named = {path.relative_to(ROOT).as_posix(): path for path in paths}
    assert named
    return {
        name: path.read_text(encoding="utf-8")
        for name, path in named.items()
        if not KNOW_OF_FAMILIES.match(name)
    }


def test_only_a_few_places_ask_whether_there_is_a_family():
    asking = [
        f"{name}:{node.lineno}"
        for name, text in sources("*.py").items()
        for node in ast.walk(ast.parse(text))
        if asks_about_a_family(node)
    ]
    for name, text in sources("*.html").items():
        if re.search(r"\{[{%][^}]*\w\.(\w+_)?family\b", text):
            asking.append(name)

    assert not asking, "\n".join(asking)
