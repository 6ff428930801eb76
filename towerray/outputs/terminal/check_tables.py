"""A design's tables in the terminal: which rows and columns there is room for, and their notes."""

from rich.console import Console

from towerray.model.table import TWO_DECIMALS, ColumnKind, Table
from towerray.outputs.tables import basis, checks, family, loads, materials
from towerray.outputs.terminal.console import print_table, say
from towerray.problem.limits.displacements import Displacements
from towerray.verdict.check import Check
from towerray.verdict.costs.summary import currency, illustrative_note
from towerray.verdict.governing import GoverningCheck, graded

MOST_LISTED = 8


def print_block(console: Console, table: Table) -> None:
    """Print a table after a blank line, or nothing if it has no rows."""
    if table:
        say(console)
        print_table(console, table)


def print_remainder(console: Console, count: int) -> None:
    """Say how many of `count` items there was no room for."""
    if count > MOST_LISTED:
        say(console, f"and {count - MOST_LISTED} more, which --json lists", "dim")


def print_cable_states(console: Console, check: Check) -> None:
    """Print each cable's tension and sag in every state."""
    table = basis.cable_states(check).without("of_rated_strength")
    table = table.changing("temperature", title="°C", unit="")
    print_block(console, _without_repeats(table, "cable"))


def print_assumptions(console: Console, check: Check) -> None:
    """Print each value that the file left out."""
    print_block(console, basis.assumptions(check).changing("key", title="Assumed"))


def print_generated_loads(console: Console, check: Check) -> None:
    """Print the loads that the file does not spell out, if there are any."""
    table, problem = loads.generated(check), check.basic_tower.problem
    if not table:
        return
    say(console)
    say(console, f"Generated loads in {problem.units.force}, before the factor beside them", "bold")
    if problem.loading.combinations:
        say(console, "Those of a combination already hold the factors of its parts.")
    if problem.loading.unfactored and problem.specification.has_line:
        say(console, "Those of the line hold its code's load factors; --json has them without.")
    print_table(console, _without_repeats(table, "hypothesis", "from", "factor"))


def _without_repeats(table: Table, *keys: str) -> Table:
    """Empty these columns in each row that repeats the row above in the first of them."""
    leading = table[keys[0]].cells
    repeats = [row for row in range(1, len(table)) if leading[row] == leading[row - 1]]
    for key in keys:
        cells = list(table[key].cells)
        for row in repeats:
            cells[row] = None
        table = table.changing(key, cells=cells)
    return table


def is_a_limit(item: GoverningCheck) -> bool:
    """Tell whether a check is listed among the limits. A displacement ranks with the groups."""
    return item.group is None and item.check != Displacements.check


def print_governing(console: Console, check: Check) -> None:
    """Print the groups that are used most."""
    governing = [item for item in check.governing if not is_a_limit(item)]
    items = governing[:MOST_LISTED]
    table = checks.governing(check, items)
    table = table.only("place", "section", "check", "hypothesis", "analysis", "utilisation")
    table = table.changing("place", title="Governing", cells=[i.group or i.place for i in items])
    sections = [item.section and graded(str(item.section), item.grade) for item in items]
    table = table.changing("section", cells=sections)
    if not check.stability.checked:  # every analysis is of first order
        table = table.without("analysis")
    print_block(console, table)
    print_remainder(console, len(governing))


def print_limits(console: Console, check: Check) -> None:
    """Print each limit on stability, shape, fabrication or feet, however little it is used."""
    items = list(filter(is_a_limit, check.governing))
    table = checks.governing(check, items)
    table = table.only("check", "place", "demand", "capacity", "unit", "utilisation")
    table = table.changing("check", title="Limit")
    table = table.changing("place", title="Worst at", cells=list(map(_place_and_analysis, items)))
    table = table.changing("demand", title="Needed").changing("capacity", title="Available")
    print_block(console, table)


def _place_and_analysis(item: GoverningCheck) -> str:
    if item.analysis:
        return f"{item.place} ({item.analysis})"
    return item.place


def print_variants(console: Console, check: Check) -> None:
    """Print the towers of a family that tell most."""
    table = family.telling_variants(check).without("foot_shear")
    if not table:
        return
    for key in ("height", "weight", "foot_compression", "foot_uplift"):
        table = table.changing(key, format=",.1f")
    table = table.changing("foot_compression", title="Foot down").changing(
        "foot_uplift", title="Up"
    )
    print_block(console, table.only(*table.without("utilisation").keys, "utilisation"))
    others = len(family.variants(check)) - len(table)
    if others:
        say(console, f"and {others} with unequal legs, which --json lists", "dim")
    say(console, "The family's weight is that of the average tower used.")


def print_weakest_load_cases(console: Console, check: Check) -> None:
    """Print the least stable load cases, if stability counts or is poor, and there are several."""
    stability = check.stability
    cases = list(stability.hypotheses.values())
    if len(cases) < 2 or not (stability.checked or stability.concern):
        return

    def strength(row: int) -> tuple[bool, float]:
        return cases[row]["reached_continuous"] == 1, cases[row]["buckling_factor"] or 1e9

    table = checks.stability(check).taking(sorted(range(len(cases)), key=strength)[:MOST_LISTED])
    print_block(console, table.changing("reached_continuous", title="Continuous legs"))
    print_remainder(console, len(cases))


def print_costs(console: Console, check: Check) -> None:
    """Print the cost by item, and the weight with bolts, plates and zinc."""
    if check.costs:
        table = materials.costs(check).changing("unit", title="")
        table = table.changing("quantity", kind=ColumnKind.NUMBER, format=_quantity_text)
        print_block(
            console,
            table.changing("cost", unit=currency(check.basic_tower.problem), format=TWO_DECIMALS),
        )
        if check.costs["illustrative"]:
            say(console, illustrative_note(check.costs), "yellow")
    if check.weight_estimate:
        *parts, (_, total) = check.weight_estimate.items()
        digits = ",.0f" if total >= 100 else TWO_DECIMALS
        listed = ", ".join(f"{name} {weight:{digits}}" for name, weight in parts)
        say(console)
        say(console, f"Estimate as delivered: {total:{digits}} {check.units.mass} ({listed}).")


def _quantity_text(quantity: float) -> str:
    return f"{quantity:,.1f}".removesuffix(".0")
