from towerray.outputs.quantities import *  # noqa: F403  TEMPORARY
from towerray.verdict.governing import section_name  # noqa: F401
