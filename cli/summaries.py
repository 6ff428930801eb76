from towerray.outputs.terminal.messages import print_imported, print_written  # noqa: F401


def print_check(check):  # type: ignore
    from towerray.outputs.terminal.check import print_check

    print_check(check)
