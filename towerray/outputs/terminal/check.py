"""The verdict on one design, and the parts of it that a run and a study print too."""

from collections.abc import Sequence

from rich.console import Console

from towerray.model.text import plural, utilisation_text
from towerray.outputs.terminal import check_tables
from towerray.outputs.terminal.console import new_console, say
from towerray.outputs.terminal.messages import print_remarks, print_unresolved
from towerray.outputs.wording import bounds_text, but, key_figure_texts, stability_text
from towerray.verdict.check import Check

COUNTED = ("node", "member", "group", "variable", "load case")


def print_check(check: Check) -> None:
    """Print all that `towerray check` shows, with the verdict last."""
    console = new_console()
    print_heading(console, check)
    say(console, f"Weight {figures_text(check)}")
    check_tables.print_cable_states(console, check)
    check_tables.print_assumptions(console, check)
    check_tables.print_generated_loads(console, check)
    print_findings(console, check)
    print_remarks(console, check.notes, check.warnings)
    print_shortfalls(console, check)
    print_remedies(console, check)
    print_unresolved(console, check.unresolved)
    if check.feasible:
        print_pass(console, check, "Feasible", ".")
    elif check.verdict.feasible:
        cause = "no design passes until all that is unresolved is settled"
        say(console, f"Infeasible: {cause}.", "bold red")
    else:
        say(console, f"Infeasible: {check.governing[0]}.", "bold red")


def print_heading(console: Console, check: Check) -> None:
    """Print the problem's name and size."""
    counts = ", ".join(map(plural, check.counts.values(), COUNTED))
    say(console, f"{check.name}: {counts}", "bold")


def weight_text(weight: float, unit: str, cost: float | None) -> str:
    """Return a design's weight, and its cost if it has one."""
    text = f"{weight:,.2f} {unit}"
    if cost is not None:
        text += f", cost {cost:,.2f}"
    return text


def figures_text(check: Check) -> str:
    """Return a design's weight, cost and greatest utilisation."""
    used = utilisation_text(check.max_utilisation, check.verdict.feasible)
    return f"{weight_text(check.weight, check.units.mass, check.cost)}, utilisation {used}"


def print_findings(console: Console, check: Check) -> None:
    """Print the tables of a verdict, and then what it covers."""
    check_tables.print_governing(console, check)
    check_tables.print_limits(console, check)
    check_tables.print_variants(console, check)
    check_tables.print_weakest_load_cases(console, check)
    check_tables.print_costs(console, check)
    say(console)
    print_key_figures(console, check)
    print_rules(console, check.basic_tower.problem.sizing.rules.code, check.not_checked)
    print_stability(console, check)
    if check.range_text:
        say(console, f"{check.range_text}.")


def print_key_figures(console: Console, check: Check) -> None:
    """Print the base, the foot loads, the sway, the pieces, and the bounds that were reached."""
    say(console, " ".join(f"{title}: {text}." for title, text in key_figure_texts(check).items()))
    if check.bounds_reached:
        say(console, f"On a bound: {bounds_text(check)}.")


def print_rules(console: Console, code: str, not_checked: Sequence[str]) -> None:
    """Name the rule set, and what it leaves unchecked."""
    say(console, f"Rules: {code}. Not checked: {'; '.join(not_checked)}.")


def print_stability(console: Console, check: Check) -> None:
    """Print the buckling factor and the second-order effect."""
    say(console, f"Stability: {stability_text(check.stability)}.")


def print_shortfalls(console: Console, check: Check) -> None:
    """Print the groups for which the catalog is too small."""
    for shortfall in check.shortfalls[: check_tables.MOST_LISTED]:
        say(console, f"Under these forces: {shortfall}.", "red")
    check_tables.print_remainder(console, len(check.shortfalls))


def print_remedies(console: Console, check: Check) -> None:
    """Print what would mend the failures."""
    for remedy in check.remedies:
        say(console, f"Remedy: {remedy}.")


def print_pass(console: Console, check: Check, line: str, end: str = "") -> None:
    """Say that a design passes. That is not green if it is unsafe in a way that was not checked."""
    concern = but(check.stability)
    say(console, line + concern + end, "bold yellow" if concern else "bold green")
