"""The benchmark's peers, on two bars whose optimum is known by hand.

The bars run from supports at (±1, 0) to an apex at (0, h), in metres. E is 200 GPa, the allowable
stress 100 MPa and the density 8,000 kg/m³.
"""

import itertools
import math

import pytest

import towerray
from benchmarks.peers.runner import search
from towerray.problem import compile_problem, design_document

pytestmark = [pytest.mark.slow, pytest.mark.ci]

PEERS = ["cma-es", "optimality-criteria"]


def two_bars(height, load, **more):
    return {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"E": 2e8, "density": 8000},
        "self_weight": False,
        "rules": {"code": "allowable-stress", "tension": 1e5, "compression": 1e5},
        "catalog": {"areas": [cm2 * 1e-4 for cm2 in range(1, 31)]},
        "hypotheses": {"only": {"apex": load}},
        "truss": {
            "nodes": {"left": [-1, 0], "right": [1, 0], "apex": [0, height]},
            "supports": {"left": "xy", "right": "xy"},
            "groups": {side: {"members": [[side, "apex"]]} for side in ("left", "right")},
        },
        **more,
    }


def lightest(peer, document):
    problem = compile_problem(document)
    # A clock that counts its readings gives the same run on any machine.
    record = search(peer, problem, 600, seed=0, clock=itertools.count().__next__)
    checked = towerray.check(document, design_document(problem, record.design))
    assert checked.feasible and checked.weight == pytest.approx(record.history[-1][1])
    return checked.weight


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_finds_the_best_height(peer):
    # Under P = 141.42 kN, the mass is ρ·P·(1 + h²)/(σ·h). It is least at h = 1, with 10 cm².
    document = two_bars("h", [0, -141.42])
    document["truss"]["variables"] = {"h": {"start": 2.5, "min": 0.3, "max": 3}}
    assert lightest(peer, document) == pytest.approx(8000 * 2 * math.sqrt(2) * 10e-4, rel=1e-3)


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_meets_a_displacement_limit(peer):
    # The bars carry 40/√2 and 10/√2 kN, which need 3 and 1 cm². The apex sinks by
    # Σ N·n·L/(E·A) = (40/A₁ + 10/A₂)·√2/(2·E). For a given sum of areas that is least with A ∝ √N,
    # so the limit that 20 and 10 cm² just meet has those as its optimum.
    limit = (40 / 20e-4 + 10 / 10e-4) * math.sqrt(2) / (2 * 2e8) * (1 + 1e-6)
    limits = [{"nodes": ["apex"], "directions": "y", "max": limit}]
    document = two_bars(1, [-15, -25], displacement_limits=limits)
    assert lightest(peer, document) == pytest.approx(8000 * math.sqrt(2) * 30e-4)


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_keeps_to_a_cap_on_profiles(peer):
    # Alone, the bars would take 3 and 1 cm².
    document = two_bars(1, [-15, -25], fabrication={"max_profiles": 1})
    assert lightest(peer, document) == pytest.approx(8000 * math.sqrt(2) * 6e-4)
