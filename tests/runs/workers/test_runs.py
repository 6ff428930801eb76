from threading import Event

import pytest
from ray_processes import read
from small_problems import bracket

import towerray
from towerray.api.arguments import start_and_settings
from towerray.problem import compile_problem
from towerray.runs.folder import RunFolder
from towerray.runs.plan import Plan
from towerray.runs.workers.confirmation import Confirmation, Confirmer, confirm_chain
from towerray.runs.workers.coordinator import Coordinator
from towerray.runs.workers.dispatch import dispatch
from towerray.runs.workers.shared import SharedProblem
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, Incumbent


def confirmer_of(pool, problem):
    while not pool.confirmers:
        pool.resize(2)
        pool.poll(0.1)
    return Confirmer(problem, SharedProblem.of(problem), pool.confirmers)


def test_the_hand_optimum_is_found_and_the_folder_stands_alone(pool, tmp_path):
    run = towerray.optimize(
        bracket(), out=tmp_path, chains=5, steps=300, temperatures=[1e-2, 2e-2], pool=pool
    )

    best = read(tmp_path / "best.json")
    assert best["sections"] == {"tie": 5, "strut": 4}
    assert best["weight"] == run.weight == pytest.approx(32.8)
    assert [chain.temperature for chain in run.chains] == [1e-2, 2e-2, 1e-2, 2e-2, 1e-2]
    assert towerray.check(tmp_path / "problem.json", tmp_path / "best.json").feasible
    assert read(tmp_path / "run.json")["status"] == "finished"
    stored = [path for path in tmp_path.rglob("*.*") if path.name != "report.html"]
    assert {read(path)["format"] for path in stored} == {1}
    chain = read(tmp_path / "chains" / "4.json")
    assert ChainState(**chain["state"]).step == 300
    seconds = [row[0] for row in chain["history"]["rows"]]
    assert seconds and seconds == sorted(seconds) and seconds[-1] <= run.seconds + 1e-3


@pytest.mark.slow
@pytest.mark.ci
def test_the_result_depends_on_the_seed_and_not_on_the_workers(pool, tmp_path):
    def best(seed, workers):
        out = tmp_path / f"{seed}-{workers}"
        towerray.optimize(
            "tower220", out=out, chains=3, steps=80, seed=seed, workers=workers, pool=pool
        )
        return (out / "best.json").read_bytes()

    assert best(seed=1, workers=1) == best(seed=1, workers=2) != best(seed=2, workers=2)


def test_a_time_limit_brings_every_chain_to_its_end(pool, tmp_path):
    stages = []
    run = towerray.optimize(
        bracket(), out=tmp_path, chains=3, time_limit=1, pool=pool, progress=stages.append
    )

    assert run.feasible
    assert [read(path)["state"]["progress"] for path in tmp_path.glob("chains/*")] == [1, 1, 1]
    assert (stages[0].stage, stages[-1].stage) == ("starting", "confirming")


def test_a_design_that_the_search_misjudged_never_wins(pool, tmp_path):
    problem = compile_problem(bracket())
    confirmer = confirmer_of(pool, problem)

    def claiming(index, sections):
        claim = Incumbent(values=[], sections=sections, mass=1.0, utilisation=0.5)
        return start_chain("anneal", {}, 0, index, None).model_copy(update={"best": claim})

    states, done = [claiming(0, [5, 5]), claiming(1, [0, 3]), claiming(2, [4, 4])], Event()
    confirmation = Confirmation(confirmer, RunFolder(tmp_path), states, done.set)
    done.wait()

    results, chain, final = confirmation.results, confirmation.chain, confirmation.final
    assert [results[index].verdict for index in range(3)] == [
        "confirmed",
        "failed confirmation",
        "confirmed",
    ]
    assert results[1].reason == "group tie: tension, load case hang, utilisation 5.0000"
    assert (chain, final.weight) == (2, pytest.approx(0.008 * 5 * 900))


def test_a_mechanism_fails_confirmation_with_a_plain_reason(pool, tmp_path):
    document = bracket()
    document["truss"]["variables"] = {"x": {"start": 400, "min": 0, "max": 400}}
    document["truss"]["nodes"]["tip"] = ["x", 100]
    problem = compile_problem(document)
    flat = Incumbent(values=[0.0], sections=[5, 5], mass=1.0, utilisation=0.5)
    state = start_chain("anneal", {}, 0, 0, None).model_copy(update={"best": flat})

    result, check = confirm_chain(confirmer_of(pool, problem), RunFolder(tmp_path), state)

    assert (result.verdict, check) == ("failed confirmation", None)
    assert result.reason.startswith("the structure is a mechanism: node 'tip'")


@pytest.mark.slow
def test_a_run_beside_a_full_ray_ends_and_leaves_it_running(full_pool, tmp_path):
    pool = full_pool
    run = towerray.optimize(bracket(), out=tmp_path / "guest", chains=3, steps=300)
    after = towerray.optimize(bracket(), out=tmp_path / "host", chains=3, steps=300, pool=pool)

    assert run.weight == after.weight == pytest.approx(32.8)


def test_runs_overlap_on_one_pool_and_one_failure_spares_the_rest(full_pool, tmp_path):
    under_way, most = set(), 0

    def coordinator(seed):
        def note(progress):
            nonlocal most
            (under_way.discard if progress.stage == "confirming" else under_way.add)(seed)
            most = max(most, len(under_way))

        inputs = start_and_settings(bracket(), chains=1, steps=300, seed=seed)
        return Coordinator(Plan.create(*inputs, tmp_path / str(seed), overwrite=False), note)

    runs = [coordinator(seed) for seed in range(4)]
    (tmp_path / "1" / "chains").mkdir()
    (tmp_path / "1" / "chains" / "0.json").write_text("{")

    assert set(dispatch(full_pool, runs, Event())) == set(runs)
    assert [run.run.weight for run in runs if not run.error] == pytest.approx([32.8] * 3)
    assert "0.json is damaged" in str(runs[1].error)
    assert most >= 2
