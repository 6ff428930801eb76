"""The example problems that ship with the package."""

from pathlib import Path

from towerray.errors import InputError
from towerray.files.faults import shown, suggestion

_PACKAGE = Path(__file__).parent.parent


def example_names() -> list[str]:
    return sorted(path.stem for path in _folder().glob("*.yaml"))


def example_path(name: str) -> Path:
    if name not in (names := example_names()):
        raise InputError(f"unknown example {shown(name)}; {suggestion(name, names)}")
    return _folder() / f"{name}.yaml"


def example_text(name: str) -> str:
    return example_path(name).read_text(encoding="utf-8")


def example_summary(name: str) -> str:
    """The comment on the example's first line."""
    return example_text(name).partition("\n")[0].removeprefix("#").strip()


def _folder() -> Path:
    """A wheel has the examples inside the package; a checkout has them beside it."""
    installed = _PACKAGE / "configs"
    return installed if installed.is_dir() else _PACKAGE.parent / "configs"
