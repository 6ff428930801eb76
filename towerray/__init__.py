"""Weight optimization of steel lattice transmission towers, on Ray.

The names in `__all__` are the whole public API. Modules below this one may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from towerray.errors import InputError, Interrupted, MechanismError, RunError, TowerrayError

if TYPE_CHECKING:
    from towerray.api.calculations import explain
    from towerray.api.imports import import_dxf, import_staad
    from towerray.api.outlines import outline
    from towerray.api.outputs import export, report
    from towerray.api.preparing import prepare
    from towerray.api.problems import (
        check,
        examples,
        init,
        schema,
    )
    from towerray.api.remote import fetch, jobs, logs, status, stop, submit
    from towerray.api.searches import open_pool, optimize, resume
    from towerray.api.studies import study
    from towerray.api.views import open_run, view
    from towerray.files.imported import Imported
    from towerray.outputs.live.server import View
    from towerray.runs.job import Job
    from towerray.runs.run import ChainProgress, ChainResult, Progress, Run
    from towerray.runs.settings import Settings
    from towerray.runs.studies.outcome import SeedResult, SettingResult, Study, StudyProgress
    from towerray.runs.studies.statistics import Summary
    from towerray.runs.workers.pool import Pool
    from towerray.verdict.check import Check
    from towerray.verdict.governing import GoverningCheck
    from towerray.verdict.members.explanation import Explanation
    from towerray.verdict.stability_summary import StabilitySummary

__all__ = [
    "ChainProgress",
    "ChainResult",
    "Check",
    "Explanation",
    "GoverningCheck",
    "Imported",
    "InputError",
    "Interrupted",
    "Job",
    "MechanismError",
    "Pool",
    "Progress",
    "Run",
    "RunError",
    "SeedResult",
    "SettingResult",
    "Settings",
    "StabilitySummary",
    "Study",
    "StudyProgress",
    "Summary",
    "TowerrayError",
    "View",
    "check",
    "examples",
    "explain",
    "export",
    "fetch",
    "import_dxf",
    "import_staad",
    "init",
    "jobs",
    "logs",
    "open_pool",
    "open_run",
    "optimize",
    "outline",
    "prepare",
    "report",
    "resume",
    "schema",
    "status",
    "stop",
    "study",
    "submit",
    "view",
]

_MODULES = {
    "api.calculations": ("explain",),
    "api.imports": ("import_dxf", "import_staad"),
    "api.outlines": ("outline",),
    "api.outputs": ("export", "report"),
    "api.preparing": ("prepare",),
    "api.problems": ("check", "examples", "init", "schema"),
    "api.remote": ("fetch", "jobs", "logs", "status", "stop", "submit"),
    "api.searches": ("open_pool", "optimize", "resume"),
    "api.studies": ("study",),
    "api.views": ("open_run", "view"),
    "runs.workers.pool": ("Pool",),
    "files.imported": ("Imported",),
    "verdict.check": ("Check",),
    "verdict.members.explanation": ("Explanation",),
    "verdict.governing": ("GoverningCheck",),
    "verdict.stability_summary": ("StabilitySummary",),
    "runs.job": ("Job",),
    "runs.run": ("ChainProgress", "ChainResult", "Progress", "Run"),
    "runs.settings": ("Settings",),
    "runs.studies.outcome": ("SeedResult", "SettingResult", "Study", "StudyProgress"),
    "runs.studies.statistics": ("Summary",),
    "outputs.live.server": ("View",),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `towerray --help` loads no numerical library."""
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"towerray.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
