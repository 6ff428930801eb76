from towerray.codes.members.formulas import MARKS  # noqa: F401 TEMPORARY
