import pytest
from ray_processes import on_an_actor
from ray_teams import assert_same_analyses, slice_with_and_without_a_team

from towerray.problem import compile_problem, load_problem, stored_document
from towerray.runs.scheduler.chains import SIZE_THAT_PAYS, team_size
from towerray.runs.workers.shared import SharedProblem
from towerray.runs.workers.solver import split_load_cases
from towerray.search.methods import start_chain
from towerray.search.state import StepSlice


def tower_with(hypotheses):
    """tower220 with its seven hypotheses repeated at other scales."""
    document = dict(stored_document(load_problem("tower220")))
    originals = list(document["hypotheses"].values())
    document["safety_factors"] = {}
    document["hypotheses"] = {
        f"h{h}": {
            node: [(1 + h / 50) * x for x in force] for node, force in originals[h % 7].items()
        }
        for h in range(hypotheses)
    }
    return compile_problem(document)


@pytest.mark.parametrize(
    ("hypotheses", "team", "edges"),
    [(1, 2, [0, 1]), (7, 2, [0, 3, 7]), (9, 4, [0, 8, 9]), (43, 3, [0, 16, 32, 43])],
)
def test_shares_cover_the_hypotheses_and_keep_bundles_whole(hypotheses, team, edges):
    assert split_load_cases(hypotheses, team) == list(map(range, edges, edges[1:]))


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("hypotheses", [7, 19])
def test_actors_agree_with_one_process(pool, hypotheses):
    shared = SharedProblem.of(tower_with(hypotheses))

    on_an_actor(pool, assert_same_analyses, shared, 839 + 3 * 267)


@pytest.mark.slow
def test_actors_take_the_same_steps_under_body_wind_and_limits(pool):
    shared = SharedProblem.of(load_problem("tower132-suspension"))
    halfway = {"step": 500, "progress": 0.5}  # past the relaxation, in which no walk is made
    work = start_chain("anneal", {}, 0, 0, None).model_copy(update=halfway), StepSlice(14, 1000)

    with_team, alone = on_an_actor(pool, slice_with_and_without_a_team, shared, *work)

    assert with_team == alone


def test_auto_takes_actors_only_for_a_large_problem_with_cpus_to_spare():
    small, large = tower_with(7), tower_with(SIZE_THAT_PAYS // 839 + 1)

    assert [team_size("auto", large, cpus) for cpus in (0, 1, 2, 4)] == [0, 0, 2, 4]
    assert team_size("auto", small, 4) == team_size("local", large, 4) == 0
    assert team_size("actors", small, 1) == 2
