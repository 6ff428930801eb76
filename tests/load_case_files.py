"""The small problem files whose right values are known."""

from pathlib import Path

import yaml

CASES = Path(__file__).parent / "data" / "cases"


def case_path(name):
    return CASES / f"{name}.yaml"


def case_document(name, /, **changes):
    document = yaml.safe_load(case_path(name).read_text(encoding="utf-8")) | changes
    return {key: value for key, value in document.items() if value is not None}
