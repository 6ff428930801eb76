"""Run the examples of public functions: `python docstring_examples.py NAME...`."""

import doctest
import sys
import tempfile
from contextlib import chdir

import towerray

# They need a cluster, or start a Ray of their own: tests/runs/workers/test_clusters.py runs them.
SLOW = ("open_pool", "submit", "jobs", "status", "logs", "stop", "fetch")


def run_example(name, docstring):
    """In an empty folder, and with nothing imported but towerray."""
    example = doctest.DocTestParser().get_doctest(docstring, {"towerray": towerray}, name, None, 0)
    told = []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=told.append)
    assert attempted and not failed, "".join(told)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        run_example(name, getattr(towerray, name).__doc__)
