"""The view's page. It is one file, with the scene inside."""

import json
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from towerray.outputs import html as reporting
from towerray.outputs.live.scenes import Scene

COMPACT = {"separators": (",", ":"), "allow_nan": False}


def view_html(scene: Scene, version: str | None = None) -> str:
    """Return the page. One with a `version` asks its server for later scenes."""
    state = vars(scene) | {"version": version}
    return templates().get_template("view.html").render(name=scene.name, drawing=state)


def scene_json(scene: Scene, version: str) -> str:
    """Return a later scene, as the page asks its server for it."""
    return json.dumps(vars(scene) | {"version": version}, separators=(",", ":"), allow_nan=False)


@cache
def templates() -> Environment:
    """Return the view's templates, which include the report's viewer."""
    folders = [Path(file).with_name("templates") for file in (__file__, reporting.__file__)]
    found = Environment(
        loader=FileSystemLoader(folders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.policies["json.dumps_kwargs"] = COMPACT
    return found
