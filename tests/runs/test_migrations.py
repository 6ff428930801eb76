"""Checkpoints of earlier releases, as they are read. tests/released resumes whole folders."""

import pytest
from small_problems import bracket

from towerray.problem import compile_problem
from towerray.runs.migrations import CHECKS, carried_over, migrated_chain, migrated_layouts
from towerray.search.chain import Searcher
from towerray.search.methods import start_chain
from towerray.search.state import Incumbent

FRESH = start_chain("anneal", {}, 0, 0, None)
OLD_MEMORY = {"pressure": [0.5], "palette": [3], "limit_factors": [1.1, 1.2, 1.3, 1.4]}
OVERRATED = Incumbent(values=[], sections=[0, 3], mass=16.8, utilisation=0.5)  # its tie is at 5


def stored(memory):
    return FRESH.model_copy(update={"memory": memory, "best": OVERRATED, "parameters": {"a": 1}})


@pytest.fixture(scope="module")
def searcher():
    return Searcher(compile_problem(bracket()))


def test_a_chain_under_the_present_checks_keeps_its_findings_under_the_present_keys(searcher):
    state = carried_over(
        migrated_chain(stored(OLD_MEMORY | {"checks": CHECKS}), None, FRESH), searcher
    )

    first, *added = state.memory["log_multipliers"]
    assert first == 0.5 and added and not any(added)
    assert state.memory["profile_set"] == [3] and "palette" not in state.memory
    assert state.memory["factors_by_limit"]["foot uplift"] == 1.3
    assert (state.best, state.parameters) == (OVERRATED, FRESH.parameters)


@pytest.mark.parametrize("checks", [None, CHECKS - 1])
def test_a_chain_under_earlier_checks_loses_its_findings_and_is_judged_again(checks, searcher):
    state = carried_over(migrated_chain(stored(OLD_MEMORY), checks, FRESH), searcher)

    assert not state.memory.keys() & {"log_multipliers", "factors_by_limit"}
    assert state.best.utilisation == pytest.approx(5)


def test_a_present_checkpoint_is_left_as_it_is(searcher):
    state = stored({"log_multipliers": [0.5]}).model_copy(update={"parameters": FRESH.parameters})

    assert carried_over(migrated_chain(state, CHECKS, FRESH), searcher) == state


def test_outdated_trials_are_dropped_unless_the_layout_is_chosen():
    tried = {"outcomes": {"key": {}}}

    assert "outcomes" not in migrated_layouts(tried)
    assert "outcomes" in migrated_layouts(tried | {"choice": {}})
    assert "outcomes" in migrated_layouts(tried | {"checks": CHECKS})
