"""What the page says of the search for a layout."""

from towerray.outputs.drawing.grid import Cell, Grid, grid, weight_cell
from towerray.runs.stored import StoredRun


def alternatives(run: StoredRun) -> Grid | None:
    if not (tried := run.record.layouts):
        return None
    return grid(
        {
            "Layout, from the ground up": [Cell(row["description"], "prose") for row in tried],
            f"Weight, {run.problem.units.mass}": [weight_cell(row["weight"]) for row in tried],
            "Pieces": [row["pieces"] for row in tried],
            "Chosen": ["yes" if row["chosen"] else "" for row in tried],
        }
    )
