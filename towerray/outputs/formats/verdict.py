"""The comment by which an exported problem file says that its design fails."""

from towerray.errors import InputError
from towerray.files.writer import comment_lines
from towerray.model import Design, Problem
from towerray.verdict.check import analysed


def failure_comment(problem: Problem, design: Design) -> str:
    """Empty if the design passes. One that cannot be analysed, such as a mechanism, fails too."""
    try:
        check = analysed(problem, design)
    except InputError as error:
        cause = str(error).partition("\n")[0]
    else:
        if check.feasible:
            return ""
        cause = check.obstacle
    return comment_lines([f"This design FAILS: {cause}"])
