"""Store runs and bare designs of lines: `python record_lines.py FOLDER`.

Run it with the release that is to be pinned. FOLDER holds a folder for each line, with its
`line.yaml`. Each gains a bare `best.json`, its measurements in `measured.json`, and its runs.
"""

import json
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import towerray
from towerray.api.arguments import chosen_design
from towerray.problem import stored_document
from towerray.runs import checkpoints
from towerray.runs.scheduler import chains, layouts, progress

STEPS = 60
RUNS = {
    "strain-ice": ("finished", "killed-in-layout", "killed-in-chains"),
    "nesc-no-ice": ("finished", "killed-in-layout", "killed-in-chains"),
    "nesc-tall": ("killed-in-chains",),
    "fixed-panels": ("finished",),
    "hand-tensions": ("finished", "killed-in-chains"),
    "hand-tensions-free": ("killed-among-finalists",),
}


def stored(path):
    return json.loads(path.read_text()) if path.exists() else {}


def is_time_to_kill(folder):
    kinds = [
        outcome["kind"] for outcome in stored(folder / "layout.json").get("outcomes", {}).values()
    ]
    if folder.name == "killed-in-layout":
        return kinds.count("price") >= 2
    if folder.name == "killed-among-finalists":
        return kinds.count("anneal") >= 2
    if folder.name == "killed-in-chains":
        return stored(folder / "chains" / "0.json").get("state", {}).get("step", 0) >= STEPS * 0.7
    return False


def search(line, folder):
    # Slices of one step, each written at once, let a short run be killed at a chosen place.
    chains.SLICE_SECONDS = progress.PROGRESS_SECONDS = layouts.WRITING_SECONDS = 0
    chains.MOST_SLICES_A_SECOND = checkpoints.WRITING_SHARE = 1e9

    def watch(_):
        if is_time_to_kill(folder):
            os.kill(os.getpid(), signal.SIGKILL)

    steps = layouts.BRIEF_STEPS if folder.name == "killed-among-finalists" else STEPS
    towerray.optimize(line, out=folder, chains=1, steps=steps, workers=0, progress=watch)
    (folder / "report.html").unlink()


def measurements(line, best):
    """The weight, the string, and where the feet and the cables are, in metres."""
    check = towerray.check(line, best)
    problem, design = chosen_design(line, best)
    coordinates = problem.structure.coordinates(design.values).tolist()
    points = dict(zip(problem.structure.node_names, coordinates, strict=True))
    nodes = ["L0.0", *(node for cable in check.cables.values() for node in cable["at"])]
    return {
        "weight": check.weight,
        "members": len(problem.structure.ends),
        "string_length": stored_document(problem)["line"]["conductor"].get("string_length"),
        "nodes": {node: points[node] for node in nodes},
    }


def record(case):
    line = case / "line.yaml"
    runs = RUNS.get(case.name, ())
    for name in dict.fromkeys(("finished", *runs)):
        process = multiprocessing.Process(target=search, args=(line, Path(name)))
        process.start()
        process.join()
        assert process.exitcode == (0 if name == "finished" else -signal.SIGKILL), name
    for name in runs:
        shutil.copytree(name, case / name)
    best = shutil.copy(Path("finished", "best.json"), case)
    (case / "measured.json").write_text(json.dumps(measurements(line, best)) + "\n")


if __name__ == "__main__":
    for case in sorted(Path(sys.argv[1]).resolve().iterdir()):
        if not (case / "best.json").exists():
            # Relative paths keep this machine's out of the files.
            with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
                record(case)
