from practical_towers import EVERYTHING, assessed, tower_problem
from towerray.cli.loads import print_generated_loads, print_limits
from towerray.cli.terminal import new_console

from towerray.results.check import Check


def printed(capsys, **keys):
    problem = tower_problem(**keys)
    for show in (print_generated_loads, print_limits):
        show(new_console(), Check(problem, assessed(problem)))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_generated_loads_and_limits_are_shown(capsys):
    lines = printed(capsys, **EVERYTHING, fabrication={"max_profiles": 4})
    assert "wind.mirror-x wind, mirrored in x 1.5 m4.left -12 0 -9" in lines
    assert any(line.startswith("body, wind at 150° -") for line in lines)
    assert "profiles all groups 1 4 0.2500" in lines


def test_a_problem_without_them_shows_nothing(capsys):
    assert printed(capsys) == []
