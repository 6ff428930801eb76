"""The tables that only a family has."""

from towerray.model.table import Table
from towerray.verdict.check import Check


def variants(check: Check) -> Table:
    """Heights, weights and factored foot loads."""
    units = check.problem.units
    rows = [
        {
            "variant": row["name"],
            f"height ({units.length})": row["height"],
            f"weight ({units.mass})": row["weight"],
            "utilisation": row["max_utilisation"],
            **{
                f"foot {kind} ({units.force})": row[f"foot_{kind}"]
                for kind in ("compression", "uplift", "shear")
            },
        }
        for row in check.family
    ]
    return Table("variants", rows)


def parts(check: Check) -> Table:
    unit = check.problem.units.mass
    rows = [
        {
            "part": part["name"],
            f"weight of one ({unit})": part["weight"],
            "number in the average tower": part["per_tower"],
        }
        for part in check.parts
    ]
    return Table("parts", rows)
