from towerray.verdict.explanation.worst_bars import WorstBar  # noqa: F401
