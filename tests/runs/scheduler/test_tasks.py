"""The rule for deadlines and repeats, on workers whose every answer the test gives."""

from concurrent.futures import Future

import pytest
from small_problems import bracket

from towerray.errors import RunError
from towerray.problem import compile_problem
from towerray.runs.scheduler.confirmation import RoutineTask, SharedAnalysis, follow
from towerray.runs.scheduler.tasks import Lane, Order, Scheduler, Task
from towerray.runs.workers import crew
from towerray.runs.workers.chain_worker import Setup
from towerray.runs.workers.crew import Worker
from towerray.runs.workers.handles import WorkerLost
from towerray.runs.workers.pool import Pool
from towerray.runs.workers.shared import SharedProblem


class Puppet:
    """A handle that is always prepared, and leaves its other calls to the test."""

    def __init__(self):
        self.calls, self.prepared_for, self.is_killed = [], [], False

    def call(self, method, *arguments):
        answer = Future()
        if method == "prepare":
            self.prepared_for.append(arguments[0].digest)
            answer.set_result(True)
        else:
            self.calls.append(answer)
        return answer

    def kill(self):
        self.is_killed = True


class Errand(Task):
    """A new kind of task, planned to take 2 s."""

    def __init__(self, problem="a"):
        self.setup, self.heard = Setup(SharedProblem(problem, ""), "anneal", 0), []

    def order(self, worker):
        return Order(print, (), seconds=2.0)

    def on_result(self, result, worker):
        self.heard.append(result)

    def on_failure(self, error):
        self.heard.append(error)


class Bench:
    """A pool and one lane. Time passes only when the test says so."""

    def __init__(self):
        self.pool, self.lane = Pool.private(1, None, caller_helps=False), Lane(most_workers=1)

    def hire(self, members=None):
        puppet = Puppet()
        (members or self.pool.chains).add(Worker(puppet, "node"))
        self.wait(0)
        return puppet

    def wait(self, seconds):
        self.pool._calls.clock += seconds
        for _ in range(3):
            self.pool.poll(0)
            Scheduler(self.pool).hand_out_searches(self.lane)
            Scheduler(self.pool).hand_out_the_rest(self.lane)


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(crew, "LONGEST_TICK", 0.0)
    made = Bench()
    yield made
    made.pool.close()


def test_a_late_task_costs_its_worker_and_gets_twice_the_time_at_each_repeat(bench):
    bench.lane.put(task := Errand())
    for deadline in (12, 24, 48, 96, 192, 384):
        worker = bench.hire()
        bench.wait(deadline - 1)
        assert not worker.is_killed
        bench.wait(2)
        assert worker.is_killed

    worker.calls[0].set_result("too late")
    bench.hire().calls[0].set_result("done")
    bench.wait(0)

    assert task.heard == ["done"] and bench.lane.lost_searches == 6


def test_the_deadline_follows_the_slowest_task_of_its_kind(bench):
    bench.lane.put(Errand())
    bench.lane.put(Errand())
    worker = bench.hire()
    bench.wait(9)  # 7 s over its plan, so the next has 2 + 4 * 7
    worker.calls[0].set_result("done")
    bench.wait(0)

    bench.wait(29)
    assert not worker.is_killed
    bench.wait(2)
    assert worker.is_killed


def test_a_task_that_kills_five_workers_has_failed(bench):
    bench.lane.put(task := Errand())
    for _ in range(5):
        assert not task.heard
        bench.hire().calls[0].set_exception(WorkerLost("killed"))
        bench.wait(0)

    assert [str(error) for error in task.heard] == ["killed"] and not bench.lane.demand


def test_a_task_that_raises_is_not_repeated_and_its_worker_stays(bench):
    bench.lane.put(task := Errand())
    worker = bench.hire()

    worker.calls[0].set_exception(error := ValueError())
    bench.wait(0)

    assert task.heard == [error] and len(worker.calls) == 1 and not worker.is_killed


def test_a_worker_is_prepared_once_for_each_problem_in_the_queue(bench):
    for problem in "aba":
        bench.lane.put(Errand(problem))
    worker = bench.hire()

    for number in range(3):
        worker.calls[number].set_result("done")
        bench.wait(0)

    assert worker.prepared_for == ["a", "b"] and not bench.lane.demand


def test_the_answer_to_a_dropped_task_goes_unheard(bench):
    bench.lane.put(task := Errand())
    worker = bench.hire()

    bench.lane.clear()
    worker.calls[0].set_result("done")
    bench.wait(0)

    assert not task.heard and bench.pool.chains.idle


@pytest.mark.parametrize("fault", [WorkerLost("killed"), MemoryError()])
def test_this_process_repeats_an_analysis_that_an_actor_does_not_deliver(fault, bench, monkeypatch):
    monkeypatch.setattr("towerray.runs.scheduler.confirmation.analyse_task", lambda *_: "here")
    ended = []

    def routine():
        return (
            yield [SharedAnalysis(None, compile_problem(bracket()), None, None) for _ in range(2)]
        )

    first, second = (bench.hire(bench.pool.load_cases) for _ in range(2))
    follow(bench.lane, routine(), ended.append)
    bench.wait(0)
    first.calls[0].set_result("there")
    second.calls[0].set_exception(fault)
    while not ended:
        bench.wait(0)

    assert ended == [["here", "there"]]


def test_an_error_in_a_routine_ends_its_run_and_not_the_scheduler(bench):
    def no_room():
        raise RunError("no room")

    def routine():
        yield [RoutineTask(no_room)]

    follow(bench.lane, routine(), print)
    while not bench.lane.error:
        bench.wait(0)

    assert str(bench.lane.error) == "no room"
