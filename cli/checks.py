"""The commands that judge one design, and work out its checks."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import towerray
from towerray.outputs.terminal.messages import print_written

from .options import AsJson, DesignFile, Overwrite, ProblemName, VariantName
from .outcome import INFEASIBLE, exit_status, print_json

commands = typer.Typer()


@commands.command()
@exit_status()
def check(
    problem: ProblemName,
    design: DesignFile = None,
    variant: VariantName = None,
    as_json: AsJson = False,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write the calculation report, as HTML.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Analyse one design and apply every rule."""
    result = towerray.check(problem, design, variant=variant, report=report, overwrite=overwrite)
    if as_json:
        print_json(result.as_dict())
    else:
        from towerray.outputs.terminal.check import print_check  # too slow to load for --help

        print_check(result)
        if report:
            print_written(report)
    if not result.feasible:
        raise typer.Exit(INFEASIBLE)


@commands.command()
@exit_status()
def explain(
    problem: ProblemName,
    group: Annotated[str, Argument(metavar="GROUP", help="A group of members, such as m1.leg.")],
    design: DesignFile = None,
    variant: VariantName = None,
    as_json: AsJson = False,
) -> None:
    """Work out a group's checks, formula by formula."""
    explanation = towerray.explain(problem, group, design, variant=variant)
    if as_json:
        print_json(explanation.as_dict())
    else:
        typer.echo(str(explanation))
