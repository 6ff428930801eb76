"""Compile every kernel into the cache: python deploy/warm.py

A kernel has one signature, whatever the problem, so three small searches reach them all.
"""

from threading import Event

import yaml

from towerray.mechanics.fast.jit.warming import compile_kernels
from towerray.problem import compile_problem, example_text
from towerray.processes import usable_cpus
from towerray.search.chain import warm_kernels

mast = yaml.safe_load(example_text("mast66"))  # has body wind, held joints and stability
mast["foundations"] = {"uplift": 1000}
plain = yaml.safe_load(example_text("truss10-size"))
tied = yaml.safe_load(example_text("truss10-size"))
tied["truss"]["groups"]["A7"]["tension_only"] = True

SEARCHES = [
    (compile_problem(mast), "anneal"),
    (compile_problem(tied), "anneal"),
    (compile_problem(plain), "martinez2014"),
]


def search() -> None:
    """Take a step of each search, which calls every kernel."""
    for problem, method in SEARCHES:
        warm_kernels(problem, method)


compile_kernels(search, usable_cpus(), Event())
