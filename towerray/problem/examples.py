"""The example problems that ship with the package."""

from pathlib import Path

from towerray.errors import InputError
from towerray.files.faults import shown, suggestion

_PACKAGE = Path(__file__).parent.parent


def example_names() -> list[str]:
    """Return the names of the examples, in order."""
    return sorted(path.stem for path in _folder().glob("*.yaml"))


def example_path(name: str) -> Path:
    """Return an example's file, or raise InputError with the name that was likely meant."""
    names = example_names()
    if name not in names:
        raise InputError(f"unknown example {shown(name)}; {suggestion(name, names)}")
    return _folder() / f"{name}.yaml"


def example_text(name: str) -> str:
    """Return an example's YAML."""
    return example_path(name).read_text(encoding="utf-8")


def example_summary(name: str) -> str:
    """The comment on the example's first line."""
    return example_text(name).partition("\n")[0].removeprefix("#").strip()


def _folder() -> Path:
    """A wheel has the examples inside the package; a checkout has them beside it."""
    installed = _PACKAGE / "configs"
    if installed.is_dir():
        return installed
    return _PACKAGE.parent / "configs"
