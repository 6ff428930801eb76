"""The tables that the page arranges in its own way: which columns it shows, and their totals."""

from towerray.model.table import TWO_DECIMALS, Table, number_column
from towerray.outputs.html.grid import MOST_ROWS, own_digits
from towerray.outputs.tables import basis, checks, materials
from towerray.verdict.check import Check

# The place names these already, and the verdict gives the remedy.
SAID_ELSEWHERE = ("node", "axis", "subject", "remedy")


def groups(check: Check) -> Table:
    """Return each group's governing check: in the file's order, or if too many, the worst first."""
    problem = check.verdict.problem
    items = [item for item in check.governing if item.group is not None]
    if len(items) <= MOST_ROWS:
        by_group = {item.group: item for item in items}
        items = [by_group[name] for name in problem.structure.group_names if name in by_group]
    table = checks.governing(check, items).without("place", *SAID_ELSEWHERE)
    table = table.led_by(
        "group", "section", "grade", "utilisation", "member", "check", "hypothesis", "analysis"
    )
    table = table.without_empty("grade", "bolts", "bolt_utilisation")
    if not check.stability.checked:
        table = table.without("analysis")
    force = problem.units.force
    if any(item.unit not in (force, None) for item in items):
        return _in_mixed_units(table)
    table = table.changing("demand", title="Force", unit=force).changing("capacity", unit=force)
    return table.without("unit")


def other_limits(check: Check) -> Table:
    """Return the worst case of each limit that belongs to no group."""
    table = checks.governing(check, [item for item in check.governing if item.group is None])
    table = table.without("group", "section", "grade", "member", *SAID_ELSEWHERE)
    table = table.led_by("place", "utilisation", "check", "hypothesis", "analysis")
    return _in_mixed_units(table.without_empty("analysis", "bolts", "bolt_utilisation"))


def _in_mixed_units(table: Table) -> Table:
    return table.changing("demand", format=own_digits).changing("capacity", format=own_digits)


def bill(check: Check) -> Table:
    """Return the bill of materials with its totals, and each row's share of the weight."""
    table = materials.bill(check)
    if "part" in table.keys:  # one of each part adds up to no tower
        return table
    weights = table["weight"].cells
    shares = [weight / sum(weights) for weight in weights]
    bars = [share / max(shares) for share in shares]
    summed = [key for key in table.keys if key in ("groups", "members", "stitches", "length")]
    total = {key: sum(table[key].cells) for key in (*summed, "weight")}
    table = table.without_empty("grade").changing("weight", format=TWO_DECIMALS)
    table = table.adding(number_column("share", shares, format=".1%", bars=bars))
    return table.totalled({"section": "Total"} | total)


def assumptions(check: Check) -> Table:
    """Return what was assumed, without the marks that set off a key in plain text."""
    return basis.assumptions(check).changing("reason", format=lambda text: text.replace("`", ""))


def cable_states(check: Check) -> Table:
    """Return the cables' states, with each temperature as short as it was given."""
    table = basis.cable_states(check).changing("cable", format=str.capitalize)
    return table.changing("temperature", format=lambda degrees: f"{degrees:.4g}".replace("-", "−"))
