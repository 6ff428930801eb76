"""A layout, or a set of groups left out, in a line of words."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any


def described_choice(choice: Mapping[str, Any]) -> str:
    """Such as `3 × x in 4 parts with hips, arm of 2 bays, peak`, from the ground up."""
    words = []
    modules = choice.get("layout", {}).get("modules", ())
    for style, run in groupby(modules, _style):
        count = sum(1 if "peak" in m["type"] else m.get("panels", 1) for m in run)
        words.append(f"{count} × {style}" if count > 1 else style)
    if "left_out" in choice:
        words.append(
            f"without {', '.join(choice['left_out'])}" if choice["left_out"] else "all groups"
        )
    return ", ".join(words)


def _style(module: Mapping[str, Any]) -> str:
    bays = module.get("panels") if "peak" in module["type"] else module.get("bays")
    words = (
        module.get("staggered") and "staggered",
        module["type"],
        (bays or 1) > 1 and f"of {bays} bays",
        module.get("parts", 1) > 1 and f"in {module['parts']} parts",
        module.get("hip") and "with hips",
        module.get("horizontal") and "and a horizontal",
    )
    return " ".join(word for word in words if word)
