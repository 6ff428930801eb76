"""Measure every figure of docs/benchmarks.md, or only the parts named.

Each measurement is stored as it ends, so parts and seeds can be run in pieces. `table` and `plot`
use all that is stored. Needs the `benchmarks` extra, and two cores with nothing else to do.
"""

import math
import shlex
import shutil
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from benchmarks.plan import SEARCHES, Case
from benchmarks.store import Store
from benchmarks.table import markdown
from towerray.errors import InputError
from towerray.problem import load_problem

ROOT = Path(__file__).parent.parent
PARTS = ("analysis", "growth", *SEARCHES, "table", "plot")


def _seeds(text: str) -> range:
    first, _, last = text.partition("-")
    if first.isdecimal() and (last or first).isdecimal() and int(first) <= int(last or first):
        return range(int(first), int(last or first) + 1)
    raise ArgumentTypeError(f"got {text!r}; give a seed such as 3, or a range such as 0-4")


def _names(text: str) -> list[str]:
    return list(dict.fromkeys(text.split(",")))


def _read_options() -> Namespace:
    parser = ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    add("--seeds", type=_seeds, help="such as 3 or 0-4, in place of each part's own")
    add("--only", metavar="PREFIX", default="", help="cases whose names start so, such as tower25")
    add("--cases", type=_names, metavar="A,B", help="cases by whole name, such as anneal,cma-es")
    add("--problems", type=_names, metavar="A,B", help="examples or files for the part `peers`")
    add("--seconds", type=float, help="a time limit in place of each part's own budget")
    add(
        "--judge",
        type=shlex.split,
        metavar="COMMAND",
        help="run as COMMAND TRUSS.yaml DESIGN.json on every design; must exit with 0 if it passes",
    )
    add("--results", type=Path, default=ROOT / "runs" / "benchmarks", help="the JSON's folder")
    add("--plot", type=Path, default=ROOT / "docs/pictures/weight-against-time.png")
    options = parser.parse_args()
    options.parts = options.parts or PARTS
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    known = {case.name for part in SEARCHES.keys() & options.parts for case in SEARCHES[part].cases}
    if unknown := [name for name in options.cases or () if name not in known]:
        parser.error(f"--cases: no case {unknown[0]!r} in these parts, which have {sorted(known)}")
    if options.problems and (fault := _fault_in_problems(options)):
        parser.error(f"--problems: {fault}")
    if options.only and not _cases(options):
        parser.error(f"--only: no case of these parts starts with {options.only!r}")
    if options.seconds is not None and not 0 < options.seconds < math.inf:
        parser.error(f"--seconds: got {options.seconds}; give more than 0")
    if options.judge is not None and not (options.judge and shutil.which(options.judge[0])):
        parser.error(f"--judge: cannot run {shlex.join(options.judge)!r}; name a program first")
    return options


def _fault_in_problems(options: Namespace) -> str | None:
    if "peers" not in options.parts:
        return "only the part `peers` takes them; name it too"
    names = [Case("").on(problem).name for problem in options.problems]
    if len(set(names)) < len(names):
        return "results are stored by file name, and two are the same; rename one"
    try:
        for problem in options.problems:
            load_problem(problem)
    except InputError as error:
        return str(error)
    return None


def _cases(options: Namespace) -> list[tuple[str, int, Case]]:
    return [
        (name, seed, case.on(problem))
        for name, part in SEARCHES.items()
        if name in options.parts
        for seed in options.seeds or range(part.seeds)
        for case in part.cases
        if case.name.startswith(options.only) and case.name in (options.cases or [case.name])
        for problem in (name == "peers" and options.problems) or [case.problem]
    ]


def _run_searches(options: Namespace, store: Store) -> bool:
    """False if the judge refused a design."""
    from benchmarks.measure import Bench

    refused = False
    with Bench(options.judge) as bench:
        for part, seed, case in _cases(options):
            seconds = options.seconds or SEARCHES[part].seconds
            search = bench.measure(part, case, seed, seconds and seconds * case.share)
            store.save_search(search)
            refused |= search.judged_feasible is False
            outcome = f"{search.weight:.3f} in {search.seconds:.1f} s"
            print(f"{part}, {case.name}, seed {seed}: {outcome}", file=sys.stderr)
    return not refused


def main() -> int:
    options = _read_options()
    store = Store(options.results)
    if "analysis" in options.parts:
        from benchmarks.analysis import against_opensees

        store.save_timing("analysis", against_opensees())
    if "growth" in options.parts:
        from benchmarks.large_tower import analysis_growth

        store.save_timing("growth", analysis_growth())
    passed = not _cases(options) or _run_searches(options, store)
    if "table" in options.parts:
        print(markdown(store) or f"Nothing is stored in {store.folder}.")
    if "plot" in options.parts:
        from benchmarks.plot import draw

        drawn = draw(store, options.plot)
        print(f"Drew {options.plot}" if drawn else "No run to draw is stored.", file=sys.stderr)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
