from towerray.verdict.explanation.working import number_text, working_units  # noqa: F401
