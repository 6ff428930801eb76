import heapq

import pytest

from towerray.runs.scheduler.chains import Schedule
from towerray.runs.settings import Settings
from towerray.search.state import Incumbent, Sample, StepSlice


def new_schedule(**options):
    settings = Settings(**options)
    return Schedule(settings, settings.start_chains())


def simulate(schedule, workers, overhead):
    """When each chain ends and how long it ran, if workers do exactly as they are told."""
    now, running = 0.0, []
    ended, spent = {}, dict.fromkeys(range(len(schedule.states)), 0.0)
    while schedule.waiting or running:
        while schedule.waiting and len(running) < workers:
            index = schedule.waiting[0]
            budget = schedule.take(index, now, workers)
            spent[index] += budget.seconds
            heapq.heappush(running, (now + budget.seconds + overhead, index, budget.until))
        now, index, until = heapq.heappop(running)
        update = {"progress": until, "stop_reason": "budget" if until >= 1 else None}
        schedule.hand_back(schedule.states[index].model_copy(update=update), [], now)
        ended[index] = now
    return list(ended.values()), list(spent.values())


@pytest.mark.parametrize(("chains", "workers"), [(1, 1), (3, 2), (4, 2), (8, 8), (7, 3), (256, 2)])
@pytest.mark.parametrize("limit", [5.0, 61.3])
def test_a_time_limit_is_shared_evenly_and_used_up(chains, workers, limit):
    ended, spent = simulate(new_schedule(chains=chains, time_limit=limit), workers, overhead=0.002)

    assert limit - 0.5 < max(ended) < limit + 0.05
    assert spent == pytest.approx([limit * workers / chains] * chains, rel=0.2)


@pytest.mark.parametrize(("utilisation", "ended"), [(1.0, [1]), (1.0001, [])])
def test_a_late_slice_is_waited_for_only_while_no_design_passes(utilisation, ended):
    schedule = new_schedule(chains=2, time_limit=10)
    first = schedule.states[0]
    schedule.take(0, now=9.9, workers=2)
    schedule.take(1, now=9.9, workers=2)
    best = Incumbent(values=[], sections=[0], mass=1.0, utilisation=utilisation)
    schedule.hand_back(first.model_copy(update={"best": best, "stop_reason": "budget"}), [], 10.0)

    assert schedule.end_if_overdue(14.0) == []
    assert schedule.end_if_overdue(16.0) == ended


def test_chains_take_turns_and_samples_get_their_time():
    schedule = new_schedule(chains=2, steps=100)
    state, budget = schedule.states[0], schedule.take(0, now=1.0, workers=1)
    assert budget == StepSlice(100, 100, 0.5)

    sample = Sample(10, 0.1, 1.0, None, 2.0, 1.0, 1.0, 0.5)
    schedule.hand_back(state.model_copy(update={"step": 40}), [sample], now=3.0)

    assert schedule.histories[0] == [(1.5, sample)]
    assert list(schedule.waiting) == [1, 0]
    assert schedule.take(0, 3.0, 1) == StepSlice(60, 100, 0.5)
