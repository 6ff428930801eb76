from towerray.codes.members.steps.shared import MARKS  # noqa: F401
