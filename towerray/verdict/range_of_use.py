"""The angles and spans that a verdict holds for, in words."""

from towerray.model import Problem

_NAMES = {
    "deviation": "deviation",
    "span": "longest span",
    "wind_span": "wind span",
    "weight_span": "weight span",
}


def range_text(problem: Problem) -> str | None:
    """Such as `Checked for: deviation 0 to 30°, ...`. None for a problem without a line."""
    parts = []
    for key, (least, greatest) in problem.loading.line.range_of_use.items():
        unit = "°" if key == "deviation" else f" {problem.units.length}"
        start = f"{least:g} to " if least < greatest else ""
        parts.append(f"{_NAMES[key]} {start}{greatest:g}{unit}")
    return f"Checked for: {', '.join(parts)}" if parts else None
