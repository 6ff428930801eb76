"""What the page shows of one run."""

from typing import Any

from towerray.outputs.drawing.grid import (
    Cell,
    Grid,
    grid,
    number_cell,
    utilisation_cell,
    weight_cell,
)
from towerray.outputs.drawing.svg import drawing_data
from towerray.outputs.html.chain_charts import chain_charts
from towerray.outputs.html.check_view import check_tone, check_view
from towerray.outputs.html.layouts import alternatives
from towerray.runs.concerns import concern_warnings
from towerray.runs.run import CONFIRMED, ChainResult
from towerray.runs.stored import StoredRun
from towerray.runs.studies.plan import optimize_options


def run_view(run: StoredRun) -> dict[str, Any]:
    """A run that left no design is shown with its start design."""
    start, final = run.start, run.final
    shown = final or start
    start_title = "Start" if start.sections_chosen else "Default start"
    designs = {start_title: start} | ({final_title(run): final} if final else {})
    return check_view(shown, start, bool(run.record.layouts)) | {
        "run": run,
        "tone": tone(run),
        "drawing": drawing_data(designs),
        "alternatives": alternatives(run),
        "search_warnings": concern_warnings({c.index: c.concern for c in run.record.chains}),
        "chain_charts": chain_charts(run),
        "chains": _chains(run),
        "options": optimize_options(run.record.settings),
    }


def tone(run: StoredRun | None) -> str:
    return check_tone(run.final) if run and run.final and run.confirmed else "bad"


def final_title(run: StoredRun) -> str:
    if run.confirmed:
        return "Optimum"
    return "Not confirmed" if run.record.feasible else "Nearest"


def verdict_cell(verdict: str, reason: str | None = None) -> Cell:
    text = verdict + (f": {reason}" if reason else "")
    return Cell(text, "prose" if verdict == CONFIRMED else "prose fails")


def _chain_verdict(chain: ChainResult) -> Cell:
    remarks = (chain.reason, chain.error and f"it failed early ({chain.error})")
    return verdict_cell(chain.verdict, "; ".join(filter(None, remarks)))


def _chains(run: StoredRun) -> Grid | None:
    chains = run.record.chains
    if not chains:
        return None
    return grid(
        {
            "Chain": [str(chain.index) for chain in chains],
            "Start temperature": [
                chain.temperature and number_cell(f"{chain.temperature:.3g}") for chain in chains
            ],
            "Steps": [chain.steps for chain in chains],
            f"Weight, {run.problem.units.mass}": [weight_cell(chain.weight) for chain in chains],
            "Utilisation": [utilisation_cell(chain.max_utilisation) for chain in chains],
            "Verdict": [_chain_verdict(chain) for chain in chains],
        }
    )
