"""How runs that share a cluster divide its CPUs. Ray alone would let the first keep them all."""

import json
import math
import time
import uuid
from collections.abc import Sequence
from typing import NamedTuple

import ray

from towerray.runs.workers.handles import Terms
from towerray.runs.workers.internals import Private

NAMESPACE = b"towerray-claims"
STALE_SECONDS = 15.0
PATIENCE_SECONDS = 3.0


class Claim(NamedTuple):
    """The CPUs that one pool asks for, and those that it has."""

    wanted: int
    held: int


def fair_level(cpus: int, wishes: Sequence[int]) -> float:
    """The most that one pool gets when modest wishes are met and the others split the rest."""
    for served, wish in enumerate(sorted(wishes)):
        level = cpus // (len(wishes) - served)
        if wish > level:
            return max(1, level)
        cpus -= wish
    return math.inf


def allowance(cpus: int, wanted: int, others: Sequence[Claim]) -> float:
    """The CPUs that a pool may hold: any number, unless another has less than its due."""
    level = fair_level(cpus, [wanted, *(claim.wanted for claim in others)])
    if any(claim.held < min(claim.wanted, level) for claim in others):
        return min(wanted, level)
    return math.inf


class Sharing:
    """One pool's claim, posted in the cluster's key-value store beside those of the others."""

    def __init__(self) -> None:
        self._key = uuid.uuid4().hex.encode()
        self._seen: dict[bytes, tuple[bytes, float]] = {}
        self._last_hope = time.monotonic()

    def update(self, wanted: int, held: int) -> Terms:
        """Post this pool's claim, and return what the claims of all pools allow it."""
        claim, now = Claim(wanted, held), time.monotonic()
        Private.KV_PUT(self._key, json.dumps([*claim, now]), namespace=NAMESPACE)
        others = self._others(now)
        cpus = cluster_cpus()
        held += sum(other.held for other in others)
        if held or not cpus or ray.available_resources().get("CPU", 0) >= 1:
            self._last_hope = now
        shut_out = now - self._last_hope >= PATIENCE_SECONDS
        return Terms(cpus, allowance(cpus, wanted, others), shut_out)

    def withdraw(self) -> None:
        """Delete this pool's claim."""
        Private.KV_DELETE(self._key, namespace=NAMESPACE)

    def _others(self, now: float) -> list[Claim]:
        """A claim that stops changing is a dead run's. Clocks on two nodes need not agree."""
        seen = {}
        for key in set(Private.KV_LIST(b"", namespace=NAMESPACE)) - {self._key}:
            posted = Private.KV_GET(key, namespace=NAMESPACE)
            before, changed = self._seen.get(key, (None, now))
            if posted and posted != before:
                seen[key] = posted, now
            elif posted and now - changed < STALE_SECONDS:
                seen[key] = posted, changed
            else:
                Private.KV_DELETE(key, namespace=NAMESPACE)
        self._seen = seen
        return [Claim(*json.loads(posted)[:2]) for posted, _ in seen.values()]


def cluster_cpus() -> int:
    """Return the CPUs of the Ray that this process has joined."""
    return int(ray.cluster_resources().get("CPU", 0))
