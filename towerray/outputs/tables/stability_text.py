from towerray.outputs.wording import *  # noqa: F403  TEMPORARY
