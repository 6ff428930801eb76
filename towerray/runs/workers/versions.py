"""The releases of Ray that towerray works with. Nothing here imports Ray."""

import re

# Before 2.52 Ray has no tokens, so any user of a machine could run code in a private Ray.
OLDEST, NEWEST = (2, 52), (2, 61)
SUPPORTED = "Ray {}.{} to {}.{}".format(*OLDEST, *NEWEST)


def release(version: str) -> tuple[int, ...]:
    """The major and minor numbers of a version such as 2.55.1."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def is_supported(version: str) -> bool:
    """Whether towerray works with this version of Ray."""
    return OLDEST <= release(version) <= NEWEST
