"""The angles and spans that a verdict holds for, in words."""

from towerray.model import Problem

_NAMES = {
    "deviation": "deviation",
    "span": "longest span",
    "wind_span": "wind span",
    "weight_span": "weight span",
}


def range_text(problem: Problem) -> str | None:
    """Return a line such as `Checked for: deviation 0 to 30°, ...`, or None without a line."""
    parts = []
    for key, (least, greatest) in problem.loading.line.range_of_use.items():
        text = f"{greatest:g}"
        if least < greatest:
            text = f"{least:g} to {text}"
        unit = "°" if key == "deviation" else f" {problem.units.length}"
        parts.append(f"{_NAMES[key]} {text}{unit}")
    if not parts:
        return None
    return f"Checked for: {', '.join(parts)}"
