"""Compile the kernels of every example and method into the cache: python deploy/warm.py"""

import tempfile

import towerray

for example in towerray.examples():
    for method in ("anneal", "martinez2014"):
        with tempfile.TemporaryDirectory() as folder:
            towerray.optimize(example, method=method, chains=1, steps=1, workers=0, out=folder)
