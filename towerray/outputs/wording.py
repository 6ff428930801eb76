"""A verdict in words, the same in the terminal, the report and the exports."""

import math

from towerray.model.text import change_text, utilisation_text
from towerray.problem.specification import specification_of
from towerray.verdict.assessment import TOLERANCE
from towerray.verdict.check import Check
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.explanation.working import working_units
from towerray.verdict.key_figures import bounds_reached
from towerray.verdict.stability_summary import StabilitySummary

NO_BUCKLING = "over 10,000"
UNCHOSEN_START = "groups with no section start at the heaviest"


def passes(utilisation: float) -> bool:
    """Tell whether a check with this utilisation passes."""
    return utilisation <= 1 + TOLERANCE


def used_text(utilisation: float) -> str:
    """Return a utilisation to three decimals, or to more if it fails by less than that."""
    return utilisation_text(utilisation, passes(utilisation), 3)


def buckles(stability: StabilitySummary, factor: float | None) -> bool:
    """Tell whether a buckling factor is under the minimum, or without one, under 1."""
    return factor is not None and factor * (1 + TOLERANCE) < (stability.min_factor or 1)


def factor_text(factor: float | None) -> str:
    """Return a buckling factor rounded down, so that one just short of its minimum shows so."""
    if factor is None:
        return NO_BUCKLING
    return f"{math.floor(factor * 100 + 1e-7) / 100:,.2f}"


def reached_text(share: float) -> str:
    """Return the share of a load that a design reaches, in per cent and rounded down."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def minimum_text(stability: StabilitySummary) -> str:
    """Return the least buckling factor that the verdict asks for, or that it asks for none."""
    if stability.checked:
        return f"minimum {stability.min_factor:g}"
    return "not checked"


def stability_text(stability: StabilitySummary) -> str:
    """Return the buckling factor and the second-order effect in one line."""
    factor = f"buckling factor {factor_text(stability.buckling_factor)}"
    if stability.hypothesis is not None:
        factor += f" in load case {stability.hypothesis}"
    if stability.amplification is None:
        second_order = f"gives way at {reached_text(stability.reached)} of the factored load"
    else:
        second_order = f"second-order amplification {stability.amplification:.3f}"
    return f"{factor} ({minimum_text(stability)}); {second_order}"


def key_figure_texts(check: Check) -> dict[str, str]:
    """Return the base, the foot loads, the sway and the pieces in words, by their titles."""
    figures, units = check.key_figures, check.units
    widths = [figures[key] for key in ("base_x", "base_y") if figures[key] is not None]
    texts = {"Base": f"{' × '.join(f'{width:,.2f}' for width in widths)} {units.length}"}
    kinds = ("compression", "uplift", "shear")
    loads = (f"{kind} {figures[f'foot_{kind}']:,.1f}" for kind in kinds)
    texts["Factored foot loads"] = f"{', '.join(loads)} {units.force}"
    if figures["sway"] is not None:
        unit, size = working_units(units)["length"]
        texts["Sway of the top"] = f"{figures['sway'] * units.metres / size:,.1f} {unit}"
    texts["Pieces"] = f"{figures['pieces']:,.0f}"
    return texts


def bounds_text(check: Check) -> str:
    """Name each variable that lies on a bound, with that bound. Empty if none does."""
    variables, values = check.verdict.problem.structure.variables, check.verdict.design.values
    named = []
    for name, side in bounds_reached(variables, values).items():
        bounds = variables.lower if side == "min" else variables.upper
        named.append(f"{name} at its {side} of {bounds[variables.names.index(name)]:g}")
    return ", ".join(named)


def but(stability: StabilitySummary) -> str:
    """Return what must follow any word that says a design passes, such as `, but unstable`."""
    if stability.concern:
        return f", but {stability.concern}"
    return ""


def saving_text(final: Check, start: Check) -> str | None:
    """Return the change from the start, if the design passes and the user sized the start."""
    # A tower that was drawn from a line is sized by rule of thumb.
    is_drawn = bool(specification_of(start.verdict.problem).file.assumed)
    if is_drawn or not (final.feasible and start.sections_chosen):
        return None
    if not minimises_cost(final.basic_tower.problem):
        return change_text(final.weight, start.weight)
    change = final.objective / start.objective - 1
    return f"{abs(change):.1%} {'dearer' if change > 0 else 'cheaper'}"
