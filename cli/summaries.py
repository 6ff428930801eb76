"""Results on standard output, for people to read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from towerray.model.text import plural, utilisation_text

from .costs import print_costs
from .family import print_family
from .loads import is_a_limit, print_assumptions, print_generated_loads, print_limits, print_line
from .stability import print_pass, print_remedies, print_stability, print_stability_table
from .terminal import figure, new_console, say, table

if TYPE_CHECKING:
    from towerray.importers.importer import Imported
    from towerray.runs.run import Run
    from towerray.verdict.check import Check

GOVERNING_ROWS = 8
COUNTED = ("node", "member", "group", "variable", "load case")


def print_examples(examples: Mapping[str, str]) -> None:
    new_console().print(table(("Example", "What it is"), examples.items()))


def print_written(path: Path) -> None:
    say(new_console(), f"Wrote {path}")


def print_imported(imported: Imported) -> None:
    console = new_console()
    rows = [(name.replace("_", " "), f"{count:,}") for name, count in imported.counts.items()]
    console.print(table(("Found", ">Count"), rows))
    say(console)
    print_remarks(console, imported.notes, imported.other_warnings)
    print_unresolved(console, imported.unresolved)
    print_written(imported.path)


def print_remarks(console: Console, notes: Sequence[str], warnings: Sequence[str]) -> None:
    for note in notes:
        say(console, f"Note: {note}")
    for warning in warnings:
        say(console, f"Warning: {warning}", "yellow")


def print_unresolved(console: Console, entries: Sequence[str]) -> None:
    for entry in entries:
        say(console, f"Unresolved: {entry}", "red")


def print_check(check: Check) -> None:
    console = new_console()
    _print_heading(console, check)
    say(console, f"Weight {_figures(check)}")
    print_line(console, check)
    print_generated_loads(console, check)
    _print_governing(console, check)
    print_remarks(console, check.notes, check.warnings)
    _print_shortfalls(console, check)
    print_remedies(console, check)
    print_unresolved(console, check.unresolved)
    if check.feasible:
        print_pass(console, check, "Feasible", ".")
    elif check.whole.feasible:
        say(
            console,
            "Infeasible: no design passes until all that is unresolved is settled.",
            "bold red",
        )
    else:
        say(console, f"Infeasible: {check.governing[0]}.", "bold red")


def print_run(run: Run) -> None:
    from towerray.runs.run import CALLER
    from towerray.verdict.saving import UNCHOSEN_START, saving_text

    console = new_console()
    _print_heading(console, run.final or run.start)
    nodes = run.nodes.keys() - {CALLER}
    workers = f"on {plural(run.workers, 'worker')}" if nodes or not run.nodes else "in this process"
    if len(nodes) > 1:
        workers += f" of {len(nodes)} nodes"
    if run.analysis == "actors":
        workers += " with load-case actors"
    say(console, f"Searched for {run.seconds:.1f} s {workers}, seed {run.settings.seed}")
    print_assumptions(console, run.start)
    _print_chains(console, run)
    for chain in run.chains:
        if chain.error:
            say(console, f"Chain {chain.index} failed early: {chain.error}", "yellow")
    if run.final:
        _print_governing(console, run.final)
    print_remarks(console, run.start.notes, run.warnings)
    start = f"Start  {_figures(run.start)}{'' if run.start.feasible else ', infeasible'}"
    say(console, start if run.start.sections_chosen else f"{start} ({UNCHOSEN_START})")
    if run.best:
        figures = ", ".join(filter(None, (_figures(run.best), saving_text(run.best, run.start))))
        print_pass(console, run.best, f"Final  {figures}, confirmed (chain {run.chain})")
    else:
        _print_obstacle(console, run)
    _print_layout(console, run)
    _print_design(console, run)
    print_files(console, run.folder)


def _print_heading(console: Console, check: Check) -> None:
    counts = ", ".join(map(plural, check.counts.values(), COUNTED))
    say(console, f"{check.problem.name}: {counts}", "bold")


def _figures(check: Check) -> str:
    weight = f"{check.weight:,.2f} {check.problem.units.mass}"
    weight += "" if check.cost is None else f", cost {check.cost:,.2f}"
    return f"{weight}, utilisation {utilisation_text(check.max_utilisation, check.whole.feasible)}"


def _print_chains(console: Console, run: Run) -> None:
    unit = run.start.problem.units.mass
    headers = (">Chain", ">Temperature", ">Steps", f">Weight, {unit}")
    is_priced = run.start.problem.sizing.prices is not None
    rows = [
        (
            chain.index,
            figure(chain.temperature, ".3g"),
            f"{chain.steps:,}",
            figure(chain.weight, ",.2f"),
            *[figure(chain.cost, ",.2f")] * is_priced,
            figure(chain.max_utilisation, ".4f"),
            chain.verdict + (f": {chain.reason}" if chain.reason else ""),
        )
        for chain in run.chains
    ]
    say(console)
    console.print(table((*headers, *[">Cost"] * is_priced, ">Utilisation", "Verdict"), rows))


def _print_governing(console: Console, check: Check) -> None:
    from towerray.verdict.governing import graded

    governing = [item for item in check.governing if not is_a_limit(item)]
    checked = check.stability.checked  # or else every analysis is of first order
    rows = [
        (item.group or item.place, item.section and graded(str(item.section), item.grade))
        + (
            item.check,
            item.hypothesis,
            *([item.analysis] if checked else []),
            f"{item.utilisation:.4f}",
        )
        for item in governing[:GOVERNING_ROWS]
    ]
    say(console)
    headers = ("Governing", "Section", "Check", "Load case", *(["Analysis"] if checked else []))
    console.print(table((*headers, ">Utilisation"), rows))
    _print_remainder(console, len(governing))
    print_limits(console, check)
    print_family(console, check)
    print_stability_table(console, check)
    print_costs(console, check)
    say(console)
    print_rules(console, check.problem.sizing.rules.code, check.not_checked)
    print_stability(console, check)
    if check.range_text:
        say(console, f"{check.range_text}.")


def print_rules(console: Console, code: str, not_checked: Sequence[str]) -> None:
    say(console, f"Rules: {code}. Not checked: {'; '.join(not_checked)}.")


def _print_shortfalls(console: Console, check: Check) -> None:
    for shortfall in check.shortfalls[:GOVERNING_ROWS]:
        say(console, f"Under these forces: {shortfall}.", "red")
    _print_remainder(console, len(check.shortfalls))


def _print_remainder(console: Console, count: int) -> None:
    if count > GOVERNING_ROWS:
        say(console, f"and {count - GOVERNING_ROWS} more, which --json lists", "dim")


def _print_obstacle(console: Console, run: Run) -> None:
    say(console, "No feasible design was found, so there is no best.json.", "bold red")
    print_unresolved(console, (run.final or run.start).unresolved)
    if run.final and run.status == "finished" and not run.final.whole.feasible:
        first, *others = run.final.failures or run.final.governing[:1]
        say(console, f"In the way: {first}.")
        for limit in filter(is_a_limit, others):
            say(console, f"And: {limit}.")
        _print_shortfalls(console, run.final)
        print_remedies(console, run.final)
        say(console, "Offer larger sections, wider bounds or looser limits, or search for longer.")


def _print_layout(console: Console, run: Run) -> None:
    if chosen := [row["description"] for row in run.layouts if row["chosen"]]:
        say(console, f"Layout {chosen[0]}")
    elif run.start.whole.problem.tower and not run.layouts and run.status == "finished":
        say(console, "The panels were fixed. --layout free chooses them too, and is often lighter.")


def _print_design(console: Console, run: Run) -> None:
    from towerray.runs.folder import RunFolder

    folder = RunFolder(run.folder)
    if run.feasible:
        say(console, f"Design {folder.best_file}")
    elif run.chain is not None:
        say(console, f"Nearest design {folder.design_file(run.chain)}")


def print_files(console: Console, folder: Path) -> None:
    from towerray.runs.folder import REPORT_NAME

    if (folder / REPORT_NAME).exists():
        say(console, f"Report {folder / REPORT_NAME}")
    say(console, f"Folder {folder}")
