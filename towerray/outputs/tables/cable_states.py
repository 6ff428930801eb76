"""Each cable's states, section by section, as the terminal and the report list them."""

from collections.abc import Iterator
from typing import Any

from towerray.verdict.check import Check

WAYS = ("towards -y", "towards +y")


def cable_states(check: Check) -> Iterator[tuple[str, dict[str, Any], list[dict[str, Any]]]]:
    """Yield a label, the cable and its states: once, or for each section if the two differ."""
    for key, cable in check.cables.items():
        name, sections = key.replace("_", " "), cable["sections"]
        if sections[0] == sections[-1]:
            yield name, cable, cable["states"]
            continue
        for way, section in zip(WAYS, sections, strict=True):
            yield f"{name}, {way}", cable, section["states"]
