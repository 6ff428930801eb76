"""A design's stability in words, the same in the terminal, the report and the exports."""

import math

from towerray.verdict.stability_summary import StabilitySummary


def factor_text(factor: float | None) -> str:
    """Rounded down, so that a factor just short of its minimum does not seem to meet it."""
    return "over 10,000" if factor is None else f"{math.floor(factor * 100 + 1e-7) / 100:,.2f}"


def reached_text(share: float | None) -> str | None:
    return None if share is None else f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def minimum_text(stability: StabilitySummary) -> str:
    return f"minimum {stability.min_factor:g}" if stability.checked else "not checked"


def stability_text(stability: StabilitySummary) -> str:
    under = "" if stability.hypothesis is None else f" in load case {stability.hypothesis}"
    factor = f"buckling factor {factor_text(stability.buckling_factor)}{under}"
    second_order = (
        f"gives way at {reached_text(stability.reached)} of the factored load"
        if stability.amplification is None
        else f"second-order amplification {stability.amplification:.3f}"
    )
    return f"{factor} ({minimum_text(stability)}); {second_order}"


def but(stability: StabilitySummary) -> str:
    """What must follow any word that says a design passes."""
    return f", but {stability.concern}" if stability.concern else ""
