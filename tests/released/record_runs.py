"""Store stopped runs and a design of each example: `python record_runs.py FOLDER`.

Run it with the release that is to be pinned. Unlike the tests, it reaches into that release.
"""

import json
import shutil
import signal
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import towerray
from towerray.runs.workers import coordinator, schedule


def stop_midway(search, problem, out, is_time, **options):
    """Press Ctrl-C, once, when `is_time(progress)`."""
    pressed = []

    def watch(progress):
        if not pressed and is_time(progress):
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    try:
        search(problem, out=out, chains=1, progress=watch, **options)
    except towerray.Interrupted:
        for page in out.rglob("report.html"):
            page.unlink()
    else:
        raise SystemExit(f"{out} ended before it could be stopped")


def record_stopped_runs(pool):
    for name, problem, method, steps, stop_at in (
        ("anneal-first-cycle", "truss18-shape", "anneal", 100, 13),
        ("anneal-regional-cycle", "tower47-shape", "anneal", 1100, 880),
        ("anneal-capped-profiles", "tower132-suspension", "anneal", 40, 21),
        ("martinez2014", "truss18-shape", "martinez2014", 80, 50),
    ):
        stop_midway(
            towerray.optimize,
            problem,
            Path("stopped", name),
            lambda progress, stop_at=stop_at: progress.chains[0].steps >= stop_at,
            method=method,
            steps=steps,
            pool=pool,
        )
    stop_midway(
        towerray.study,
        "truss18-shape",
        Path("stopped", "study"),
        lambda progress: progress.share > 0.45,
        seeds=3,
        steps=60,
        pool=pool,
    )


def record_examples(pool):
    for name in towerray.examples():
        folder = Path("examples", name)
        folder.mkdir(parents=True)
        towerray.init(name, folder / "problem.yaml")
        run = towerray.optimize(name, chains=1, steps=40, pool=pool)
        shutil.copy(run.folder / "best.json", folder)
        verdict = towerray.check(name, folder / "best.json").as_dict()
        kept = {key: verdict[key] for key in ("rules", "weight", "max_utilisation", "feasible")}
        (folder / "check.json").write_text(json.dumps(kept, indent=2) + "\n")


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    # Relative paths keep this machine's out of the files.
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), towerray.open_pool(1) as pool:
        record_examples(pool)
        shutil.copytree("examples", target / "examples")
        # Slices of one step let a short run be stopped at a chosen place. They change no result.
        schedule.SLICE_SECONDS = coordinator.PROGRESS_SECONDS = 0
        schedule.MOST_SLICES_A_SECOND = 1e9
        record_stopped_runs(pool)
        shutil.copytree("stopped", target / "stopped")
