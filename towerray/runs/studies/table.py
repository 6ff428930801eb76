"""The table of a study's runs, which is its study.csv and a part of its report."""

from towerray.model.table import (
    TWO_DECIMALS,
    Column,
    ColumnKind,
    Table,
    number_column,
    prose_column,
    utilisation_column,
    weight_column,
)
from towerray.runs.studies.outcome import Study
from towerray.verdict.costs.summary import currency


def seed_table(study: Study) -> Table:
    """Return a row for each run of a study. The CSV file's headers are the bare keys."""
    runs, problem = study.runs, study.problem
    # The whole command, since a spreadsheet takes a leading `-` for a formula
    commands = [f"towerray optimize problem.json {run.options}" for run in runs]
    costs = [run.cost for run in runs]
    columns = [
        Column("seed", [run.seed for run in runs], kind=ColumnKind.NAME),
        Column("setting", [run.setting for run in runs]),
        Column("status", [run.status for run in runs]),
        Column("feasible", [run.feasible for run in runs], kind=ColumnKind.NAME),
        weight_column([run.weight for run in runs], problem.units.mass, header="weight"),
        utilisation_column([run.max_utilisation for run in runs], "max_utilisation"),
        number_column("seconds", [run.seconds for run in runs], format=".1f"),
        Column("folder", [run.folder for run in runs]),
        prose_column("error", [run.error for run in runs]),
        prose_column("command", commands),
        number_column("cost", costs, currency(problem), header="cost", format=TWO_DECIMALS),
    ]
    return Table("runs", columns)
