"""Weight against time on the reference tower."""

import math
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from benchmarks.plan import TOWER
from benchmarks.store import Store

CURVES = {  # label: part, case, colour, line
    "towerray, default settings": ("default", "anneal", "#0072b2", "-"),
    "towerray, the peers' time limit": ("peers", "anneal", "#56b4e9", "--"),
    "towerray, martinez2014": ("published", "martinez2014", "#009e73", "-"),
    "SciPy dual_annealing": ("peers", "dual_annealing", "#d55e00", "-."),
    "CMA-ES with resizing": ("peers", "cma-es", "#e69f00", "--"),
    "Optimality criteria": ("peers", "optimality-criteria", "#cc79a7", ":"),
}
FIRST_SECOND = 0.02


def draw(store: Store, path: Path) -> bool:
    """Each curve is the seed of median final weight. False if there is nothing to draw."""
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    for label, (part, case, colour, line) in CURVES.items():
        searches = sorted(store.searches(part).get(case, []), key=lambda search: search.weight)
        if searches and math.isfinite((search := searches[len(searches) // 2]).weight):
            seconds, weights = zip(*search.history, (search.seconds, search.weight), strict=True)
            tonnes = [weight / 1e3 for weight in weights]
            axes.step(seconds, tonnes, line, where="post", color=colour, label=label)
    if not axes.lines:
        return False
    axes.set(xscale="log", xlabel="Time, s", ylabel="Lightest feasible weight, t")
    axes.set_title(f"{TOWER} on two cores, median seed")
    axes.set_xlim(left=FIRST_SECOND)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    return True
