"""The small problem files whose right values are known."""

from pathlib import Path

import yaml

CASES = Path(__file__).parents[1] / "data" / "cases"


def case_path(name):
    return CASES / f"{name}.yaml"


def case_document(name, /, **changes):
    document = yaml.safe_load(case_path(name).read_text(encoding="utf-8")) | changes
    return {key: value for key, value in document.items() if value is not None}


def utilisations(check):
    """The greatest utilisation of each check, by name."""
    return {name: figures.max() for name, figures in check.basic_tower.by_check.items()}


def capacity(check, name, member=0):
    """In the file's unit of force."""
    return check.basic_tower.member_checks[name].capacity[member] / check.units.newtons
