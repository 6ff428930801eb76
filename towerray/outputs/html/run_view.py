"""What the page shows of one run."""

from dataclasses import replace
from typing import Any

from towerray.outputs.drawing.viewer_data import drawing_data
from towerray.outputs.html.chain_charts import chain_charts
from towerray.outputs.html.check_view import check_tone, check_view
from towerray.outputs.tables import searches
from towerray.runs.concerns import concern_warnings
from towerray.runs.run import ChainResult
from towerray.runs.stored import StoredRun
from towerray.runs.studies.plan import optimize_options


def run_view(run: StoredRun) -> dict[str, Any]:
    """Return what the templates read. A run that left no design is shown with its start."""
    start, final, record = run.start, run.final, run.record
    designs = {"Start" if start.sections_chosen else "Default start": start}
    if final:
        designs[_final_title(run)] = final
    chains = searches.chains(run.problem, list(map(_with_its_error, record.chains)))
    return check_view(final or start, start, bool(record.layouts)) | {
        "run": run,
        "tone": tone(run),
        "drawing": drawing_data(designs),
        "alternatives": searches.layouts(run.problem, record.layouts),
        "search_warnings": concern_warnings({c.index: c.concern for c in record.chains}),
        "chain_charts": chain_charts(run),
        "chains": chains.without("cost"),
        "options": optimize_options(record.settings),
    }


def tone(run: StoredRun | None) -> str:
    """Return the style of a run's verdict, which is that of its design only if confirmed."""
    if run and run.final and run.confirmed:
        return check_tone(run.final)
    return "bad"


def _final_title(run: StoredRun) -> str:
    if run.confirmed:
        return "Optimum"
    if run.record.feasible:
        return "Not confirmed"
    return "Nearest"


def _with_its_error(chain: ChainResult) -> ChainResult:
    """Return the chain with what ended it early, if anything did, among its reasons."""
    if not chain.error:
        return chain
    reasons = (chain.reason, f"it failed early ({chain.error})")
    return replace(chain, reason="; ".join(filter(None, reasons)))
