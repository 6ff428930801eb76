"""A search's progress on standard error: live bars on a terminal, plain lines in a log."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table as RichTable
from rich.text import Text

from towerray.model.text import plural
from towerray.outputs.terminal.console import new_console, say

if TYPE_CHECKING:
    from towerray.runs.run import ChainProgress, Progress
    from towerray.runs.studies.outcome import StudyProgress

LOG_SECONDS = 5
MOST_LOGGED_CHAINS = 16
HEADLINES = {
    "starting": "Starting",
    "waiting": "Waiting for a free CPU",
    "compiling": "Compiling the kernels; this happens once, and they are kept",
    "laying out": "Trying layouts on {workers}",
    "searching": "Searching with {chains} on {workers}",
    "confirming": "Confirming each chain's best design",
}


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """Yield the function that shows a run's progress."""
    console = new_console(stderr=True)
    if not console.is_interactive:
        yield _RunLog(console)
        return
    with _live(console) as live:

        def show(progress: Progress) -> None:
            _print_notice(console, progress)
            live.update(_panel(progress, console.height - 4), refresh=True)

        yield show


@contextmanager
def study_display() -> Iterator[Callable[[StudyProgress], None]]:
    """Yield the function that shows a study's progress: a line for each run that ends."""
    console = new_console(stderr=True)
    log = _StudyLog(console)
    if not console.is_interactive:
        yield log
        return
    with _live(console) as live:

        def show(progress: StudyProgress) -> None:
            log(progress)
            bar = RichTable.grid(padding=(0, 2))
            bar.add_row(ProgressBar(1, progress.share, 40), f"{progress.share:.0%}")
            live.update(bar, refresh=True)

        yield show


def _live(console: Console) -> Live:
    return Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False)


def _print_notice(console: Console, progress: Progress | StudyProgress) -> None:
    if progress.notice:
        say(console, f"Warning: {progress.notice}", "yellow")


class _StudyLog:
    def __init__(self, console: Console) -> None:
        self.console = console
        self.stage = ""

    def __call__(self, progress: StudyProgress) -> None:
        if progress.stage != self.stage:
            self.stage = progress.stage
            searching = f"Making {plural(progress.runs - progress.ended, 'run')}"
            headlines = HEADLINES | {"laying out": "Trying layouts", "searching": searching}
            say(self.console, headlines[progress.stage])
        _print_notice(self.console, progress)
        run = progress.result
        if run:
            outcome = run.status
            if run.weight:
                outcome = f"{run.weight:,.2f} {progress.mass_unit}"
            count = f"{progress.ended}/{progress.runs}"
            say(self.console, f"{count:>7}  seed {run.seed}  {run.setting}  {outcome}")


class _RunLog:
    def __init__(self, console: Console) -> None:
        self.console = console
        self.headline = ""
        self.logged_at = 0.0

    def __call__(self, progress: Progress) -> None:
        _print_notice(self.console, progress)
        pause = max(LOG_SECONDS, self.logged_at / 50)  # a run of days keeps a short log
        is_due = progress.stage != "laying out" and progress.seconds >= self.logged_at + pause
        if progress.stage == "confirming" or is_due:
            self.logged_at = progress.seconds
            for chain in _leading(progress, MOST_LOGGED_CHAINS):
                cells = "  ".join(_cells(chain, progress.mass_unit))
                say(self.console, f"{progress.seconds:6.1f} s  chain {chain.index}  {cells}")
        if _headline(progress) != self.headline:
            self.headline = _headline(progress)
            say(self.console, self.headline)


def _panel(progress: Progress, room: int) -> Group:
    if progress.stage in ("starting", "compiling", "laying out"):
        return Group(Text(_headline(progress) + " ..."))
    shown = _leading(progress, max(1, room))
    grid = RichTable.grid(padding=(0, 2))
    for chain in shown:
        bar = ProgressBar(total=1, completed=chain.share, width=20)
        grid.add_row(f"chain {chain.index}", bar, *_cells(chain, progress.mass_unit))
    heading = Text(f"{_headline(progress)}: {progress.seconds:.0f} s")
    hidden = len(progress.chains) - len(shown)
    if hidden:
        return Group(heading, grid, Text(f"and {hidden} more"))
    return Group(heading, grid)


def _headline(progress: Progress) -> str:
    return HEADLINES[progress.stage].format(
        chains=plural(len(progress.chains), "chain"), workers=plural(progress.workers, "worker")
    )


def _leading(progress: Progress, count: int) -> list[ChainProgress]:
    """Return the chains with the lightest designs, in the order of their numbers."""
    by_weight = sorted(progress.chains, key=lambda chain: (chain.weight is None, chain.weight))
    return sorted(by_weight[:count], key=lambda chain: chain.index)


def _cells(chain: ChainProgress, unit: str) -> tuple[str, str, str]:
    best = "none feasible yet"
    if chain.weight is not None:
        best = f"best {chain.weight:,.2f} {unit}"
    return f"{chain.share:4.0%}", f"step {chain.steps:,}", best
