from pathlib import Path

from practical_towers import EVERYTHING, assessed, tower_problem

import towerray
from towerray.outputs.terminal.check_tables import print_generated_loads, print_limits
from towerray.outputs.terminal.console import new_console
from towerray.verdict.check import Check

CASES = Path(__file__).parents[2] / "data" / "cases"


def printed(capsys, **keys):
    problem = tower_problem(**keys)
    for show in (print_generated_loads, print_limits):
        show(new_console(), Check.of(assessed(problem)))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_generated_loads_and_limits_are_shown(capsys):
    lines = printed(capsys, **EVERYTHING, fabrication={"max_profiles": 4})
    assert "wind.mirror-x wind, mirrored in x 1.5 m4.left -12 0 -9" in lines
    assert any(line.startswith("body, wind at 150° -") for line in lines)
    assert "profiles all groups 1 4 0.2500" in lines


def test_a_problem_without_them_shows_nothing(capsys):
    for show in (print_generated_loads, print_limits):
        show(new_console(), towerray.check("truss10-size"))
    assert capsys.readouterr().out == ""


def test_a_combination_shows_its_parts_and_its_factor_on_the_self_weight(capsys):
    check = towerray.check(CASES / "field" / "dead-load-factor.yaml")
    print_generated_loads(new_console(), check)

    text = " ".join(capsys.readouterr().out.split())
    assert "uplift 1.5 × wind + 1 × self_weight 1 c 3 0 self weight × 1 in all" in text
    assert "unfactored" not in text
    assert check.loads["uplift"]["combination"] == {"wind": 1.5, "self_weight": 1}
    assert check.loads["uplift"]["self_weight_factor"] == 1
