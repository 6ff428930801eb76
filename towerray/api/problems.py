"""The functions of the API that make a problem file or check a design."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from towerray.api.arguments import (
    PathLike,
    Source,
    checked,
    chosen_design,
    one_variant,
)
from towerray.files.atomic import write_new
from towerray.outputs.html.file import write_check_report
from towerray.problem import example_names, example_summary, example_text, json_schema
from towerray.verdict.check import Check


def examples() -> dict[str, str]:
    """List the problems that ship with towerray.

    Returns
    -------
    dict of str to str
        Each example's name, which serves wherever a problem is asked for, and a line about it.

    Examples
    --------
    >>> "tower220" in towerray.examples()
    True
    """
    return {name: example_summary(name) for name in example_names()}


def init(example: str, file: PathLike | None = None, *, overwrite: bool = False) -> Path:
    """Copy an example, to edit as your own problem.

    Parameters
    ----------
    example : str
        A name from `examples`.
    file : str or path, optional
        Where to write it. Default: EXAMPLE.yaml in the current folder.
    overwrite : bool, default False
        Replace the file if it exists.

    Returns
    -------
    pathlib.Path
        The file written.

    Raises
    ------
    InputError
        There is no such example, or the file exists or cannot be written.

    Examples
    --------
    >>> print(towerray.init("tower220", "mine.yaml"))
    mine.yaml
    """
    if file is None:
        file = f"{example}.yaml"
    return write_new(Path(file), example_text(example), overwrite)


def schema() -> dict[str, Any]:
    """Describe a problem file, for an editor or a validator.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> "tower" in towerray.schema()["properties"]
    True
    """
    return json_schema()


def check(
    problem: Source,
    design: Source | None = None,
    *,
    variant: str | None = None,
    report: PathLike | None = None,
    overwrite: bool = False,
) -> Check:
    """Analyse one design and apply every rule. A design that fails is not an error.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    design : str, path or mapping, optional
        A design file, a run folder, or a mapping with `variables` and `sections`.
        Default: a run folder's best design, or else the problem's start design.
    variant : str, optional
        One tower of a family, such as "body+3_legs+0". Default: all the usual ones.
    report : str or path, optional
        Write the calculation report of this design to this HTML file.
    overwrite : bool, default False
        Replace `report` even if it is not a report. An earlier report is always replaced.

    Returns
    -------
    Check
        The `weight` in the problem's unit of mass, the `max_utilisation` (demand over capacity),
        whether it is `feasible`, and the `governing` checks, worst first. It is not `feasible`
        while anything is `unresolved`.

    Raises
    ------
    InputError
        The problem or the design is wrong. The message names the place and the remedy.
    MechanismError
        The structure can move without straining a member.

    Examples
    --------
    >>> start = towerray.check("tower220")
    >>> round(start.weight), round(start.max_utilisation, 2), start.feasible
    (40810, 1.57, False)
    """
    compiled, chosen = chosen_design(problem, design)
    if variant is not None:
        compiled, chosen = one_variant(compiled, chosen, variant)
    result = checked(compiled, chosen, problem, design)
    if report is not None:
        write_check_report(result, Path(report), overwrite)
    return result
