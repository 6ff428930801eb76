"""A layout, or a set of groups left out, in a line of words."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any


def described_choice(choice: Mapping[str, Any]) -> str:
    """Such as `3 × x in 4 parts with hips, arm of 2 bays, peak`, from the ground up."""
    words = []
    modules = choice.get("layout", {}).get("modules", ())
    for style, alike in groupby(modules, _style):
        count = sum(map(_panels, alike))
        words.append(f"{count} × {style}" if count > 1 else style)
    if choice.get("left_out"):
        words.append(f"without {', '.join(choice['left_out'])}")
    elif "left_out" in choice:
        words.append("all groups")
    return ", ".join(words)


def _panels(module: Mapping[str, Any]) -> int:
    """The `panels` of a peak are its bays."""
    if "peak" in module["type"]:
        return 1
    return int(module.get("panels", 1))


def _style(module: Mapping[str, Any]) -> str:
    style: str = module["type"]
    bays = module.get("panels" if "peak" in style else "bays") or 1
    if module.get("staggered"):
        style = f"staggered {style}"
    if bays > 1:
        style += f" of {bays} bays"
    if module.get("parts", 1) > 1:
        style += f" in {module['parts']} parts"
    if module.get("hip"):
        style += " with hips"
    if module.get("horizontal"):
        style += " and a horizontal"
    return style
