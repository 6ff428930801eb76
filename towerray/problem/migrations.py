"""Reads the `problem.json` of a folder that an earlier release wrote."""

from typing import Any

from pydantic import ValidationError

from towerray.codes.loads.schema import CABLES
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.cutting import nodes_to_join

STRING_LOADS = ("string_weight", "string_area")


def is_of_an_earlier_line(content: Any) -> bool:
    """Whether a stored problem has a `line` without the keys that are now always written out."""
    line = content.get("line") if isinstance(content, dict) else None
    return isinstance(line, dict) and "back_stays" not in line


def with_its_own_joints(content: Any) -> Any:
    """A stored truss is what was analysed, so a node on an uncut member stays unjoined."""
    if not isinstance(content, dict) or not isinstance(content.get("truss"), dict):
        return content
    try:
        truss = TrussEntry.model_validate(content["truss"])
    except ValidationError:
        return content  # compiling names the fault
    nodes = nodes_to_join(truss)
    if not nodes:
        return content
    return content | {"truss": content["truss"] | {"unjoined": nodes}}


def with_todays_defaults(content: Any) -> Any:
    """Take out the omissions that were written into a line with tensions by hand.

    It was stored with weightless strings and without self weight, though its file said neither.
    """
    if not is_of_an_earlier_line(content):
        return content
    line = dict(content["line"])
    conductor = line.get("conductor")
    if line.get("wind_speed") or not isinstance(conductor, dict):
        return content
    if conductor.get("name") or conductor.keys() >= {"area", "E", "expansion"}:
        return content
    for key in CABLES:
        if isinstance(line.get(key), dict):
            omitted = [name for name in STRING_LOADS if line[key].get(name) == "0.0"]
            line[key] = {name: value for name, value in line[key].items() if name not in omitted}
    return {key: part for key, part in content.items() if key != "self_weight"} | {"line": line}
