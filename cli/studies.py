"""A study in the terminal: its progress on standard error, its findings on standard output."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from towerray.model.text import plural

from .costs import print_costs
from .progress import HEADLINES
from .stability import print_pass, print_remedies, print_stability
from .summaries import print_files, print_remarks, print_rules, print_unresolved
from .terminal import figure, new_console, say, table

if TYPE_CHECKING:
    from towerray.runs.studies.outcome import SettingResult, Study, StudyProgress

LISTED = 8  # failures, or names that the seeds differ on


@contextmanager
def study_display() -> Iterator[Callable[[StudyProgress], None]]:
    """A line for each run that ends, over a live bar if there is a terminal."""
    console, stages = new_console(stderr=True), [""]

    def log(progress: StudyProgress) -> None:
        if progress.stage != stages[0]:
            stages[0] = progress.stage
            searching = f"Making {plural(progress.runs - progress.ended, 'run')}"
            headlines = HEADLINES | {"laying out": "Trying layouts", "searching": searching}
            say(console, headlines[progress.stage])
        if progress.notice:
            say(console, f"Warning: {progress.notice}", "yellow")
        if run := progress.result:
            outcome = f"{run.weight:,.2f} {progress.mass_unit}" if run.weight else run.status
            count = f"{progress.ended}/{progress.runs}"
            say(console, f"{count:>7}  seed {run.seed}  {run.setting}  {outcome}")

    if not console.is_interactive:
        yield log
        return
    with Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as live:

        def show(progress: StudyProgress) -> None:
            log(progress)
            bar = Table.grid(padding=(0, 2))
            bar.add_row(ProgressBar(1, progress.share, 40), f"{progress.share:.0%}")
            live.update(bar, refresh=True)

        yield show


def print_study(study: Study) -> None:
    from towerray.runs.studies import wording
    from towerray.verdict.gaps import not_checked

    console = new_console()
    say(console, f"{study.problem.name}: {wording.tally(study)}", "bold")
    failures = [run for run in study.runs if run.error]
    for run in failures[:LISTED]:
        say(console, f"Seed {run.seed}, {run.setting}, failed: {run.error}", "yellow")
    for setting in study.settings:
        _print_setting(console, study, setting)
    _print_comparisons(console, study)
    say(console)
    print_rules(console, study.problem.sizing.rules.code, not_checked(study.problem))
    if final := study.final:
        print_stability(console, final)
        print_costs(console, final)
    print_remarks(console, study.problem.notes, study.warnings)
    print_unresolved(console, study.problem.unresolved)
    if final:
        print_remedies(console, final)
    if study.leader and study.feasible and final:
        best = f"{study.weight:,.2f} {study.problem.units.mass}"
        best += "" if study.cost is None else f", cost {study.cost:,.2f}"
        if final.feasible:
            print_pass(console, final, f"Best   {best}, confirmed (seed {study.leader.seed})")
        else:
            say(console, f"Best   {best}, no longer passes (seed {study.leader.seed})", "bold red")
        problem = shlex.quote(str(study.folder / "problem.json"))
        say(console, f"Repeat towerray optimize {problem} {study.leader.options}")
        say(console, f"Design {study.folder / 'best.json'}")
    elif study.ended:
        say(console, "No feasible design was found, so there is no best.json.", "bold red")
    print_files(console, study.folder)


def _print_setting(console: Console, study: Study, setting: SettingResult) -> None:
    from towerray.runs.studies import wording
    from towerray.verdict.costs.summary import objective_label

    rows = wording.figure_rows(setting.summary, objective_label(study.problem)[1])
    say(console)
    headers = (setting.name, ">", "95% interval")
    console.print(table(headers, [(name, *cells) for name, cells in rows.items()]))
    if shown := [each for each in setting.summary.best_of if each.runs in (1, 2, 4, 8, 16)]:
        expected = "; ".join(f"{plural(each.runs, 'run')}, {each.weight:,.2f}" for each in shown)
        say(console, f"Expected best: {expected}")
    say(console, wording.advice(setting.summary))
    if found := setting.agreement:
        say(console, wording.agreed(found))
        for items in (found.groups, found.variables):
            open_ = sorted((item.share, item.name) for item in items if not item.agreed)
            if open_:
                say(
                    console, f"Least agreed: {', '.join(name for _, name in open_[:LISTED])}", "dim"
                )


def _print_comparisons(console: Console, study: Study) -> None:
    from towerray.runs.studies import wording

    if not study.comparisons:
        return
    rows = [
        (
            pair.first,
            pair.second,
            figure(pair.difference.median_change, "+.2%"),
            f"{pair.difference.chance_lighter:.0%}",
            f"{pair.difference.p_value:.2g}",
            wording.finding(pair),
        )
        for pair in study.comparisons
    ]
    say(console)
    console.print(table(("A", "B", ">Median", ">A lighter", ">p", "Finding"), rows))
    if caveat := wording.unequal_budgets(study):
        say(console, caveat, "yellow")
