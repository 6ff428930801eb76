"""All that a chain of the default method remembers. Checkpoints store these field names."""

from pydantic import BaseModel

from towerray.search.anneal.relaxation import Iterate
from towerray.search.state import Incumbent


class Cycle(BaseModel):
    """The cycle under way."""

    number: int = 0
    fresh: bool = True
    free_groups: list[int]
    free_variables: list[int] | None = None  # None for all
    heat: float = 1.0  # relative to the chain's temperature
    phase: float = 0.0  # from 0 to 1
    relaxation: Iterate | None = None  # while it runs; the walks come after it
    steps_owed: int = 0  # of the budget, for its next iteration
    values: list[float] = []
    sections: list[int] = []
    log_multipliers: list[float] = []  # for each constraint; empty means all zeros
    profile_set: list[int] = []  # on offer, under a cap
    base_values: list[float] = []
    base_sections: list[int] = []
    base_log_multipliers: list[float] = []
    base_phase: float = 0.0
    steps_on_base: int = 0
    window: tuple[list[int], list[int]] | None = None  # of the base; None for all that is free
    spacing: float = 0.0  # of its candidate sections
    trust: float = 1.0  # the share of its trials and of its move limit that a walk has
    base_trust: float = 1.0
    haste: float = 1.0  # how many times its own pace the cycle has run of late
    base_haste: float = 1.0


class Course(BaseModel):
    """What lasts from one cycle to the next."""

    relaxed: Incumbent | None = None  # the rounded relaxation, where fresh cycles start
    margins: list[list[float]] = []  # from the last full analysis, under `stability`
    factors_by_limit: dict[str, float] = {}  # likewise, if the search leaves out load cases
    unjudged: Incumbent | None = None  # the cycle's lightest design that seemed to pass
    record: float | None = None  # kg: the best weight when the last cycle ended
    steps: int = 0
    record_steps: int = 0  # the steps by the end of the cycle that found it
    idle_cycles: int = 0  # since then
