from types import SimpleNamespace


def weakest_variant(verdict):
    return SimpleNamespace(assessment=verdict.least_stable)
