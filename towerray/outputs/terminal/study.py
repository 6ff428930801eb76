"""The findings of a study: the figures of each setting, their differences, and the best design."""

import shlex

from rich.console import Console

from towerray.model.text import plural
from towerray.outputs.tables import searches
from towerray.outputs.terminal.check import (
    print_pass,
    print_remedies,
    print_rules,
    print_stability,
    weight_text,
)
from towerray.outputs.terminal.check_tables import MOST_LISTED, print_block, print_costs
from towerray.outputs.terminal.console import new_console, print_table, say
from towerray.outputs.terminal.messages import print_remarks, print_unresolved
from towerray.outputs.terminal.run import NO_DESIGN, print_files
from towerray.runs.studies import wording
from towerray.runs.studies.agreement import Agreement
from towerray.runs.studies.outcome import SettingResult, Study
from towerray.verdict.gaps import not_checked

LISTED_RUN_COUNTS = (1, 2, 4, 8, 16)


def print_study(study: Study) -> None:
    """Print all that `towerray study` shows at its end."""
    console, final = new_console(), study.final
    say(console, f"{study.problem.name}: {wording.tally(study)}", "bold")
    failures = [run for run in study.runs if run.error]
    for run in failures[:MOST_LISTED]:
        say(console, f"Seed {run.seed}, {run.setting}, failed: {run.error}", "yellow")
    for setting in study.settings:
        _print_setting(console, study, setting)
    _print_differences(console, study)
    say(console)
    print_rules(console, study.problem.sizing.rules.code, not_checked(study.problem))
    if final:
        print_stability(console, final)
        print_costs(console, final)
    print_remarks(console, study.problem.notes, study.warnings)
    print_unresolved(console, study.problem.unresolved)
    if final:
        print_remedies(console, final)
    _print_best(console, study)
    print_files(console, study.folder)


def _print_setting(console: Console, study: Study, setting: SettingResult) -> None:
    print_block(console, searches.statistics(study, setting))
    shown = [each for each in setting.summary.best_of if each.runs in LISTED_RUN_COUNTS]
    if shown:
        expected = "; ".join(f"{plural(each.runs, 'run')}, {each.weight:,.2f}" for each in shown)
        say(console, f"Expected best: {expected}")
    say(console, wording.advice(setting.summary))
    if setting.agreement:
        _print_agreement(console, setting.agreement)


def _print_agreement(console: Console, agreement: Agreement) -> None:
    say(console, wording.agreed(agreement))
    for items in (agreement.groups, agreement.variables):
        unsettled = sorted((item.share, item.name) for item in items if not item.agreed)
        if unsettled:
            names = ", ".join(name for _, name in unsettled[:MOST_LISTED])
            say(console, f"Least agreed: {names}", "dim")


def _print_differences(console: Console, study: Study) -> None:
    table = searches.differences(study.comparisons)
    if not table:
        return
    table = table.changing("median", title="Median").changing("chance", title="A lighter")
    say(console)
    print_table(console, table, empty="-")
    caveat = wording.unequal_budgets(study)
    if caveat:
        say(console, caveat, "yellow")


def _print_best(console: Console, study: Study) -> None:
    leader, final = study.leader, study.final
    if not (leader and final and study.feasible and study.weight is not None):
        if study.ended:
            say(console, NO_DESIGN, "bold red")
        return
    best = weight_text(study.weight, study.problem.units.mass, study.cost)
    if final.feasible:
        print_pass(console, final, f"Best   {best}, confirmed (seed {leader.seed})")
    else:
        say(console, f"Best   {best}, no longer passes (seed {leader.seed})", "bold red")
    problem = shlex.quote(str(study.folder / "problem.json"))
    say(console, f"Repeat towerray optimize {problem} {leader.options}")
    say(console, f"Design {study.folder / 'best.json'}")
