from functools import partial
from threading import Event
from unittest.mock import patch

import pytest
from ray_processes import actors, read, while_polling
from small_problems import bracket

import towerray
from towerray.api.run_options import start_and_settings
from towerray.problem import compile_problem
from towerray.runs.folder import RunFolder
from towerray.runs.plan import Plan
from towerray.runs.scheduler.confirmation import Confirmation
from towerray.runs.scheduler.coordinator import Coordinator
from towerray.runs.scheduler.dispatch import dispatch
from towerray.runs.scheduler.tasks import Lane, Scheduler
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, Incumbent


def planned(problem, folder, **options):
    return Plan.create(*start_and_settings(problem, **options), folder, overwrite=False)


def confirmed(pool, problem, states, folder):
    lane = Lane(most_workers=1)
    confirmation = Confirmation(lane, RunFolder(folder), problem, given=problem)
    confirmation.begin(states, analysts=2)
    while not confirmation.is_done:
        Scheduler(pool).hand_out_the_rest(lane)
        pool.poll(0.1)
    return confirmation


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


def test_a_design_that_the_search_misjudged_never_wins(full_pool, tmp_path):
    problem = compile_problem(bracket())

    def claiming(index, sections):
        claim = Incumbent(values=[], sections=sections, mass=1.0, utilisation=0.5)
        return start_chain("anneal", {}, 0, index, None).model_copy(update={"best": claim})

    states = [claiming(0, [5, 5]), claiming(1, [0, 3]), claiming(2, [4, 4])]
    confirmation = confirmed(full_pool, problem, states, tmp_path)

    results, chain, final = confirmation.results, confirmation.chain, confirmation.final
    assert [results[index].verdict for index in range(3)] == [
        "confirmed",
        "failed confirmation",
        "confirmed",
    ]
    assert results[1].reason == "group tie: tension, load case hang, utilisation 5.0000"
    assert (chain, final.weight) == (2, pytest.approx(0.008 * 5 * 900))


def test_a_mechanism_fails_confirmation_with_a_plain_reason(full_pool, tmp_path):
    document = bracket()
    document["truss"]["variables"] = {"x": {"start": 400, "min": 0, "max": 400}}
    document["truss"]["nodes"]["tip"] = ["x", 100]
    problem = compile_problem(document)
    flat = Incumbent(values=[0.0], sections=[5, 5], mass=1.0, utilisation=0.5)
    state = start_chain("anneal", {}, 0, 0, None).model_copy(update={"best": flat})

    confirmation = confirmed(full_pool, problem, [state], tmp_path)

    result = confirmation.results[0]
    assert (result.verdict, confirmation.final) == ("failed confirmation", None)
    assert result.reason.startswith("the structure is a mechanism: node 'tip'")


def test_load_case_actors_share_a_confirmation(full_pool, gate, tmp_path):
    analysts = set()
    gate.hold("analysis")

    with while_polling(full_pool, gate.once_holding(2, lambda: analysts.update(gate.held))):
        run = towerray.optimize("tower220", out=tmp_path, chains=1, steps=5, pool=full_pool)

    assert len(analysts) == 2 and analysts <= {each.pid for each in actors("LoadCaseWorker")}
    from_the_file = towerray.check("tower220", tmp_path / "designs" / "0.json")
    assert run.final.max_utilisation == pytest.approx(from_the_file.max_utilisation)


def test_runs_overlap_on_one_pool_and_one_failure_spares_the_rest(full_pool, gate, tmp_path):
    overlaps = []
    gate.hold("slice")
    listener = gate.once_holding(2, lambda: overlaps.append(True))
    runs = [
        Coordinator(
            planned(bracket(), tmp_path / str(seed), chains=1, steps=300, seed=seed), listener
        )
        for seed in range(4)
    ]
    (tmp_path / "1" / "chains").mkdir()
    (tmp_path / "1" / "chains" / "0.json").write_text("{")

    assert set(dispatch(full_pool, runs, Event())) == set(runs)
    assert [run.run.weight for run in runs if not run.error] == pytest.approx([32.8] * 3)
    assert "0.json is damaged" in str(runs[1].error)
    assert overlaps


def test_runs_of_different_problems_share_the_queue(pool, tmp_path):
    light, heavy = (
        Coordinator(planned(bracket(**changes), tmp_path / name, chains=2, steps=300))
        for name, changes in {"light": {"load": 1}, "heavy": {}}.items()
    )

    list(dispatch(pool, [light, heavy], Event()))

    assert light.run.feasible and light.run.weight < heavy.run.weight == pytest.approx(32.8)


@pytest.mark.parametrize("search", [towerray.optimize, partial(towerray.study, seeds=2)])
def test_the_summary_and_the_report_are_handed_the_confirmations_check(search, tmp_path):
    again = AssertionError("a design was analysed again")
    with (
        patch("towerray.runs.stored.analysed", side_effect=again),
        patch("towerray.runs.stored.start_check", side_effect=again),
        patch("towerray.runs.studies.folder.start_check", side_effect=again),
    ):
        outcome = search(bracket(), out=tmp_path, chains=1, steps=300, workers=0)
        assert outcome.as_dict()["stability"]

    page = (tmp_path / "report.html").read_text()
    assert "Confirmed: the design passes" in page and page == towerray.report(tmp_path).read_text()
