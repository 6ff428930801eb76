"""What the folders of earlier releases need. Checkpoints pass through here once, on reading."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from towerray.search.state import ChainState

if TYPE_CHECKING:
    from towerray.search.chain import Searcher

CHECKS = 3  # raise it when loads or rules get stricter: what a stored search knew is then outdated

# In the memory of a chain that has yet to be `carried_over`: the CHECKS that it was stored under.
STORED_UNDER = "checks"
RENAMED = {
    "pressure": "log_multipliers",
    "palette": "profile_set",
    "anchor_values": "base_values",
    "anchor_sections": "base_sections",
    "anchor_pressure": "base_log_multipliers",
    "anchor_phase": "base_phase",
    "steps_on_anchor": "steps_on_base",
}
# The limits of the list `limit_factors`, in its order.
LISTED_LIMITS = ("displacement", "foot compression", "foot uplift", "overall buckling")
MULTIPLIERS = ("log_multipliers", "base_log_multipliers")
# The annealer's keys that hold an entry for each constraint or class of members, or a verdict.
FINDINGS = (*MULTIPLIERS, "margins", "factors_by_limit", "unjudged", "record", "idle_cycles")


def migrated_chain(state: ChainState, checks: int | None, fresh: ChainState) -> ChainState:
    """Return a stored chain under the present keys, without findings that are outdated.

    `checks` is its checkpoint's, which has none in an earlier release. `fresh` is the same chain
    before its first step.
    """
    memory = {RENAMED.get(key, key): value for key, value in state.memory.items()}
    if "limit_factors" in memory:
        factors = memory.pop("limit_factors")
        memory["factors_by_limit"] = dict(zip(LISTED_LIMITS, factors, strict=False))
    if memory and checks != CHECKS:
        memory.setdefault(STORED_UNDER, checks or 0)
    if memory.get(STORED_UNDER, CHECKS) != CHECKS:
        memory = {key: value for key, value in memory.items() if key not in FINDINGS}
        if memory.get("relaxation"):  # or no later iteration could beat its merit
            memory["relaxation"] = memory["relaxation"] | {"merit": None, "idle": 0}
    # Format 1 stored 400 `trials` for exact chains that made 4, so the run's settings decide.
    return state.model_copy(update={"memory": memory, "parameters": fresh.parameters})


def carried_over(state: ChainState, searcher: Searcher) -> ChainState:
    """Finish `migrated_chain` on the worker that takes the chain's next slice.

    This part needs the compiled problem: an outdated best design is judged again, and constraints
    that the chain did not know get their multipliers. The slice then writes a new memory.
    """
    if STORED_UNDER not in state.memory:
        return state
    memory, best, evaluator = dict(state.memory), state.best, searcher.evaluator
    if memory[STORED_UNDER] != CHECKS and best:
        best = evaluator.better_of(None, evaluator.evaluate(best.design()))
    for key in memory.keys() & MULTIPLIERS:
        memory[key] = memory[key] + [0.0] * (evaluator.constraint_count - len(memory[key]))
    return state.model_copy(update={"best": best, "memory": memory})


def migrated_layouts(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return a stored search for a layout, or an empty one if its open trials are outdated.

    Trials under lighter loads would beat every new one.
    """
    if document.get("choice") is None and document.get("checks") != CHECKS:
        return {"checks": CHECKS}
    return document
