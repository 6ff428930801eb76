"""The outcome of a run: its chains, its design, and where its files are."""

from pathlib import Path

from rich.console import Console

from towerray.model.table import ColumnKind
from towerray.model.text import plural
from towerray.outputs.tables import searches
from towerray.outputs.terminal.check import (
    figures_text,
    print_findings,
    print_heading,
    print_pass,
    print_remedies,
    print_shortfalls,
)
from towerray.outputs.terminal.check_tables import is_a_limit, print_assumptions
from towerray.outputs.terminal.console import new_console, print_table, say
from towerray.outputs.terminal.messages import print_remarks, print_unresolved
from towerray.outputs.wording import UNCHOSEN_START, saving_text
from towerray.runs.folder import REPORT_NAME, RunFolder
from towerray.runs.run import CALLER, Run

NO_DESIGN = "No feasible design was found, so there is no best.json."


def print_run(run: Run) -> None:
    """Print all that `towerray optimize` shows at its end."""
    console = new_console()
    print_heading(console, run.final or run.start)
    say(console, f"Searched for {run.seconds:.1f} s {_workers_text(run)}, seed {run.settings.seed}")
    print_assumptions(console, run.start)
    _print_chains(console, run)
    if run.final:
        print_findings(console, run.final)
    print_remarks(console, run.start.notes, run.warnings)
    _print_start(console, run)
    if run.best:
        figures = [figures_text(run.best), saving_text(run.best, run.start)]
        line = f"Final  {', '.join(filter(None, figures))}, confirmed (chain {run.chain})"
        print_pass(console, run.best, line)
    else:
        _print_obstacle(console, run)
    _print_layout(console, run)
    _print_design(console, run)
    print_files(console, run.folder)


def _workers_text(run: Run) -> str:
    nodes = run.nodes.keys() - {CALLER}
    text = f"on {plural(run.workers, 'worker')}"
    if run.nodes and not nodes:
        text = "in this process"
    elif len(nodes) > 1:
        text += f" of {len(nodes)} nodes"
    if run.analysis == "actors":
        text += " with load-case actors"
    return text


def _print_chains(console: Console, run: Run) -> None:
    table = searches.chains(run.start.basic_tower.problem, run.chains)
    table = table.changing("chain", kind=ColumnKind.NUMBER)
    say(console)
    print_table(console, table.changing("start_temperature", title="Temperature"), empty="-")
    for chain in run.chains:
        if chain.error:
            say(console, f"Chain {chain.index} failed early: {chain.error}", "yellow")


def _print_start(console: Console, run: Run) -> None:
    line = f"Start  {figures_text(run.start)}"
    if not run.start.feasible:
        line += ", infeasible"
    if not run.start.sections_chosen:
        line += f" ({UNCHOSEN_START})"
    say(console, line)


def _print_obstacle(console: Console, run: Run) -> None:
    say(console, NO_DESIGN, "bold red")
    print_unresolved(console, (run.final or run.start).unresolved)
    if run.final and run.status == "finished" and not run.final.verdict.feasible:
        first, *others = run.final.failures or run.final.governing[:1]
        say(console, f"In the way: {first}.")
        for limit in filter(is_a_limit, others):
            say(console, f"And: {limit}.")
        print_shortfalls(console, run.final)
        print_remedies(console, run.final)
        say(console, "Offer larger sections, wider bounds or looser limits, or search for longer.")


def _print_layout(console: Console, run: Run) -> None:
    chosen = [layout["description"] for layout in run.layouts if layout["chosen"]]
    has_panels = run.start.verdict.problem.specification.has_tower
    if chosen:
        say(console, f"Layout {chosen[0]}")
    elif has_panels and not run.layouts and run.status == "finished":
        say(console, "The panels were fixed. --layout free chooses them too, and is often lighter.")


def _print_design(console: Console, run: Run) -> None:
    folder = RunFolder(run.folder)
    if run.feasible:
        say(console, f"Design {folder.best_file}")
    elif run.chain is not None:
        say(console, f"Nearest design {folder.design_file(run.chain)}")


def print_files(console: Console, folder: Path) -> None:
    """Name the folder of a run or a study, and its report if it has one."""
    if (folder / REPORT_NAME).exists():
        say(console, f"Report {folder / REPORT_NAME}")
    say(console, f"Folder {folder}")
