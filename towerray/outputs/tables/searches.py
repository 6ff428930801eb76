"""The tables of searches: a run's chains and layouts, and what a study's seeds show."""

from collections.abc import Sequence

from towerray.model import Problem
from towerray.model.table import (
    TWO_DECIMALS,
    CellFlag,
    Column,
    ColumnKind,
    Record,
    Table,
    column_of,
    number_column,
    prose_column,
    utilisation_column,
    weight_column,
)
from towerray.problem.designs import group_grades
from towerray.runs.run import CONFIRMED, ChainResult
from towerray.runs.studies import wording
from towerray.runs.studies.agreement import Agreement, GroupAgreement, VariableAgreement
from towerray.runs.studies.outcome import Comparison, SettingResult, Study
from towerray.runs.studies.table import seed_table
from towerray.verdict.costs.summary import objective_label
from towerray.verdict.governing import graded, section_name

LISTED_SECTIONS = 4


def chains(problem: Problem, results: Sequence[ChainResult]) -> Table:
    """Return each chain's best design, as confirmation found it."""
    temperatures = [chain.temperature for chain in results]
    columns = [
        Column("chain", [chain.index for chain in results], kind=ColumnKind.NAME),
        number_column("start_temperature", temperatures, format=".3g"),
        Column("steps", [chain.steps for chain in results]),
        weight_column([chain.weight for chain in results], problem.units.mass),
        number_column("cost", [chain.cost for chain in results], format=TWO_DECIMALS),
        utilisation_column([chain.max_utilisation for chain in results]),
        verdict_column([chain.verdict for chain in results], [chain.reason for chain in results]),
    ]
    table = Table("chains", columns)
    if problem.sizing.prices is None:
        return table.without("cost")
    return table


def verdict_column(verdicts: Sequence[str], reasons: Sequence[str | None] = ()) -> Column:
    """Return verdicts, each with its reason. All but a plain "confirmed" are flagged."""
    texts = list(verdicts)
    for row, reason in enumerate(reasons):
        if reason:
            texts[row] += f": {reason}"
    flags = CellFlag.FAILS.where(verdict != CONFIRMED for verdict in verdicts)
    return prose_column("verdict", texts, flags=flags)


def layouts(problem: Problem, tried: Sequence[Record]) -> Table:
    """Return the best layouts that a run tried, each with the weight of its short search."""
    descriptions = [layout["description"] for layout in tried]
    columns = [
        prose_column("layout", descriptions, title="Layout, from the ground up"),
        weight_column([layout["weight"] for layout in tried], problem.units.mass),
        column_of(tried, "pieces"),
        Column("chosen", ["yes" if layout["chosen"] else "" for layout in tried]),
    ]
    return Table("layouts", columns)


def seeds(study: Study) -> Table:
    """Return a study's runs for people to read: each beside the best, and with its verdict."""
    table = seed_table(study).led_by("seed", "setting", "weight", "cost")
    objectives = [study.objective_of(run) for run in study.runs]
    excess = excess_column("over_the_best", objectives, study.objective_of(study.leader))
    verdicts = verdict_column(table["status"].cells, table["error"].cells)
    table = table.adding(excess, after="cost").adding(verdicts)
    if not study.problem.sizing.prices:
        table = table.without("cost")
    return table.without("status", "feasible", "folder", "error", "command")


def excess_column(key: str, objectives: Sequence[float | None], best: float | None) -> Column:
    """Return a column of the share by which each objective exceeds the best."""
    shares: list[float | None] = []
    for objective in objectives:
        if objective and best:
            shares.append(objective / best - 1)
        else:
            shares.append(None)
    return number_column(key, shares, format=".2%")


def statistics(study: Study, setting: SettingResult) -> Table:
    """Return the figures of one setting's seeds, each as text beside its interval."""
    rows = wording.figure_rows(setting.summary, objective_label(study.problem)[1])
    columns = [
        Column("figure", list(rows), title=setting.name),
        number_column("value", [value for value, _ in rows.values()], title=""),
        Column("interval", [interval for _, interval in rows.values()], title="95% interval"),
    ]
    return Table(setting.name, columns)


def differences(comparisons: Sequence[Comparison], by_cost: bool = False) -> Table:
    """Return, for each pair of settings, whether a rank test tells their seeds apart."""
    found = [pair.difference for pair in comparisons]
    changes = [difference.median_change for difference in found]
    chances = [difference.chance_lighter for difference in found]
    better = "cheaper" if by_cost else "lighter"
    columns = [
        Column("A", [pair.first for pair in comparisons]),
        Column("B", [pair.second for pair in comparisons]),
        number_column("median", changes, title="Median of A over B", format="+.2%"),
        number_column("chance", chances, title=f"Chance that A is {better}", format=".0%"),
        number_column("p", [difference.p_value for difference in found], title="p", format=".2g"),
        Column("finding", list(map(wording.finding, comparisons)), kind=ColumnKind.HEADLINE),
    ]
    return Table("differences", columns)


def group_agreement(problem: Problem, agreement: Agreement) -> Table:
    """Return the sections that the seeds chose for each group, the least agreed first."""
    grades = group_grades(problem)

    def chosen(group: GroupAgreement) -> str:
        named = [
            f"{graded(section_name(problem, label), grades[group.name])} ({count})"
            for label, count in group.sections
        ]
        if len(named) > LISTED_SECTIONS:
            named[LISTED_SECTIONS:] = ["…"]
        return ", ".join(named)

    groups = sorted(agreement.groups, key=lambda group: group.share)
    columns = [
        Column("group", [group.name for group in groups]),
        prose_column("sections", list(map(chosen, groups)), title="Sections (seeds)"),
        _agreeing_column(groups),
    ]
    return Table("group agreement", columns)


def variable_agreement(agreement: Agreement) -> Table:
    """Return the range of each variable over the seeds, the least agreed first."""
    variables = sorted(agreement.variables, key=lambda variable: variable.share)
    columns = [
        Column("variable", [variable.name for variable in variables]),
        Column("least", [variable.least for variable in variables]),
        Column("median", [variable.median for variable in variables]),
        Column("most", [variable.most for variable in variables]),
        _agreeing_column(variables),
    ]
    return Table("variable agreement", columns)


def _agreeing_column(items: Sequence[GroupAgreement | VariableAgreement]) -> Column:
    shares = [item.share for item in items]
    flags = CellFlag.UNSETTLED.where(not item.agreed for item in items)
    return number_column("agree", shares, format=".0%", flags=flags, bars=shares)
