"""The functions of the API that make a problem file, or check and explain a design."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from towerray.api.arguments import (
    PathLike,
    Source,
    checked,
    chosen_design,
    compiled_problem,
    name_or_path,
    one_variant,
)
from towerray.errors import InputError
from towerray.files.atomic import write_new
from towerray.files.faults import shown, suggestion
from towerray.outputs.formats.outline import as_outline
from towerray.problem import example_names, example_summary, example_text, json_schema
from towerray.problem.reading import problem_path, read_problem_data, read_problem_file
from towerray.runs.studies.sources import problem_file
from towerray.verdict.check import Check
from towerray.verdict.explanation.calculation import Calculation, Explanation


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


def outline(problem: Source, out: PathLike, *, overwrite: bool = False) -> Path:
    """Write out the tower that a line's data imply, as an ordinary problem file to edit.

    Parameters
    ----------
    problem : str, path or mapping
        A problem with a `line`, and no `tower` or `truss`: a file, an example or its content.
    out : str or path
        The file to write. Its comments list each assumed value, with the reason.
    overwrite : bool, default False
        Replace `out` if it exists.

    Returns
    -------
    pathlib.Path
        The file written.

    Raises
    ------
    InputError
        The problem is wrong or already has a structure, or `out` exists.

    Examples
    --------
    >>> print(towerray.outline("line220", "drawn.yaml"))
    drawn.yaml
    """
    problem = problem_file(problem)
    compiled = compiled_problem(problem)
    if isinstance(problem, Mapping):
        content, _ = read_problem_data(problem)
    else:
        content, _ = read_problem_file(problem_path(name_or_path(problem)))
    for key in ("tower", "truss"):
        if content.get(key):
            remedy = "remove it to have one drawn from the `line`"
            raise InputError(f"{compiled.name} already has a `{key}`; {remedy}")
    return write_new(Path(out), as_outline(compiled, content), overwrite)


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
        from towerray.outputs.html.file import write_check_report

        write_check_report(result, Path(report), overwrite)
    return result


def explain(
    problem: Source, group: str, design: Source | None = None, *, variant: str | None = None
) -> Explanation:
    """Work out every check of one group, formula by formula, with the numbers put in.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    group : str
        The name of a group of members.
    design : str, path or mapping, optional
        A design file, a run folder, or a mapping with `variables` and `sections`.
        Default: a run folder's best design, or else the problem's start design.
    variant : str, optional
        One tower of a family, such as "body+3_legs+0". Default: the worst in each check.

    Returns
    -------
    Explanation
        Its `checks`, each with its `clause`, `demand`, `capacity`, `utilisation` and `steps`.
        Print it to read the calculation.

    Raises
    ------
    InputError
        The problem or the design is wrong, or there is no such group.
    MechanismError
        The structure can move without straining a member.

    Examples
    --------
    >>> buckling = towerray.explain("tower220", "m1.leg").checks[0]
    >>> print(buckling.check, buckling.steps[-3].formula)
    compression χ·A·fy
    """
    compiled, chosen = chosen_design(problem, design)
    if variant is not None:
        compiled, chosen = one_variant(compiled, chosen, variant)
    if group in compiled.left_out:
        raise InputError(f"GROUP: this design leaves out {shown(group)}; name a group that it has")
    if group not in compiled.structure.group_names:
        remedy = suggestion(str(group), compiled.structure.group_names)
        raise InputError(f"GROUP: {shown(compiled.name)} has no group {shown(group)}; {remedy}")
    index = compiled.structure.group_names.index(group)
    return Calculation(checked(compiled, chosen, problem, design), [index]).explanation(index)
