"""Carries a chain that was stored under earlier loads and rules over to the present ones."""

from towerray.search.evaluation.evaluator import Evaluator
from towerray.search.state import CHECKS, ChainState

# The annealer's keys that hold an entry for each constraint or class of members, or a verdict.
OUTDATED = (
    "pressure",
    "anchor_pressure",
    "margins",
    "factors_by_limit",
    "unjudged",
    "record",
    "idle_cycles",
)


def brought_up_to_date(state: ChainState, evaluator: Evaluator) -> ChainState:
    """The chain where it stood, with its best design judged again and its old findings dropped."""
    if not state.memory or state.memory.get("checks") == CHECKS:
        return state
    memory = {key: value for key, value in state.memory.items() if key not in OUTDATED}
    if memory.get("relaxation"):  # or no later iteration could beat its merit
        memory["relaxation"] = memory["relaxation"] | {"merit": None, "idle": 0}
    best = None
    if state.best:
        best = evaluator.better_of(None, evaluator.evaluate(state.best.design()))
    return state.model_copy(update={"best": best, "memory": memory})
