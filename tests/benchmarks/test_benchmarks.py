"""The benchmark's arithmetic, on stored measurements that are made up."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.ci]


def benchmarks(*arguments):
    command = [sys.executable, "-m", "benchmarks", *arguments]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)


def store(folder, part, case, history, seed=0, judged=True, limit=10):
    search = {
        "part": part,
        "case": case,
        "seed": seed,
        "time_limit": limit,
        "seconds": limit,
        "start_weight": 1000,
        "confirmed_weight": history[-1][1],
        "judged_feasible": judged,
        "history": history,
        "design": {},
    }
    (folder / part).mkdir(exist_ok=True)
    (folder / part / f"{case}.{seed}.json").write_text(json.dumps(search))


def test_the_table_counts_only_designs_that_the_judge_did_not_refuse(tmp_path):
    for seed, weight in enumerate([500, 505, 502]):
        store(tmp_path, "quick", "anneal", [(1, weight)], seed, limit=5)
    for seed, (weight, judged) in enumerate([(484.9, True), (484.91, True), (400, False)]):
        store(tmp_path, "records", "tower25-size", [(1, weight)], seed, judged)
    store(tmp_path, "peers", "anneal", [(1, 900), (4, 700), (9, 500)])
    store(tmp_path, "peers", "anneal-quarter", [(0.5, 900), (2, 650)], limit=2.5)
    store(tmp_path, "peers", "dual_annealing", [(8, 700)])
    store(tmp_path, "peers", "cma-es", [(8, 400)])
    store(tmp_path, "peers", "anneal@mast", [(3, 90), (5, 60)])
    store(tmp_path, "peers", "optimality-criteria@mast", [(1, 80)])
    store(tmp_path, "sensitivities", "anneal-with", [(0.5, 800), (9, 500)])
    store(tmp_path, "sensitivities", "anneal-without", [(1, 900), (8, 800)])

    table = benchmarks("table", "--results", tmp_path).stdout

    assert "| `anneal`, 5 s | 3 | 500.0 | 502.0 | 505.0 | 1.00 % | 49.80 % | 5.0 |" in table
    assert "| 1 of 3, to 0.01 % | 484.900 | 484.910 | none |" in table
    assert "| `tower220` | `dual_annealing` | 10 s | 1 | 700.0 | 0.7143 | 2.00 |" in table
    assert "| `tower220` | `cma-es` | 10 s | 1 | 400.0 | 1.2500 | none |" in table
    assert "| `mast` | `optimality-criteria` | 10 s | 1 | 80.0 | 0.7500 | 5.00 |" in table
    assert "| `anneal` | 10 s | 1 | 500.0 | 800.0 | 0.50 | 8.00 | 16.0 |" in table
    assert "passed 13 and refused 1" in table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["peer"], "no part 'peer'; choose from"),
        (["peers", "--cases", "cma"], "no case 'cma' in these parts"),
        (["peers", "--problems", "tower22"], "no such file or example"),
    ],
)
def test_an_unknown_name_is_refused(arguments, message):
    refusal = benchmarks(*arguments)
    assert refusal.returncode == 2 and message in refusal.stderr
