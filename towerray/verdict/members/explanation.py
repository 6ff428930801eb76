from towerray.verdict.explanation.calculation import Calculation, Explanation  # noqa: F401
