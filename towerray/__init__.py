"""Weight optimization of steel lattice transmission towers, on Ray.

The names in `__all__` are the whole public API. Modules below this one may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from towerray.errors import InputError, Interrupted, MechanismError, RunError, TowerrayError

if TYPE_CHECKING:
    from towerray.api.outputs import export, report
    from towerray.api.problems import (
        check,
        examples,
        import_dxf,
        init,
        open_pool,
        optimize,
        resume,
        schema,
    )
    from towerray.api.remote import fetch, jobs, logs, status, stop, submit
    from towerray.api.studies import study

__all__ = [
    "InputError",
    "Interrupted",
    "MechanismError",
    "RunError",
    "TowerrayError",
    "check",
    "examples",
    "export",
    "fetch",
    "import_dxf",
    "init",
    "jobs",
    "logs",
    "open_pool",
    "optimize",
    "report",
    "resume",
    "schema",
    "status",
    "stop",
    "study",
    "submit",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `towerray --help` loads no numerical library."""
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in __all__:
        for part in ("problems", "outputs", "studies", "remote"):
            if hasattr(module := import_module(f"towerray.api.{part}"), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
