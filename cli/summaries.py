from towerray.outputs.terminal.messages import *  # noqa: F403  TEMPORARY


def print_check(check):  # type: ignore
    from towerray.outputs.terminal.check import print_check

    print_check(check)
