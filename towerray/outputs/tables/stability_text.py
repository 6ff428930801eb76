# ruff: noqa
from towerray.outputs.wording import but, factor_text, reached_text, stability_text  # noqa: F401  TEMPORARY
