"""The function of the API that draws a tower for a line."""

from collections.abc import Mapping
from pathlib import Path

from towerray.api.arguments import PathLike, Source, compiled_problem
from towerray.errors import InputError
from towerray.files.atomic import write_new
from towerray.files.faults import Faults
from towerray.files.reader import read_data, read_file
from towerray.outputs.formats.outline import as_outline
from towerray.problem.compiler import as_spelt_here, problem_path
from towerray.runs.studies.sources import problem_file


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
        content = read_data(problem, Faults("problem"))
    else:
        content = read_file(problem_path(problem if isinstance(problem, str) else Path(problem)))[0]
    content = as_spelt_here(content, Faults("problem"))
    if key := next((key for key in ("tower", "truss") if content.get(key)), None):
        raise InputError(
            f"{compiled.name} already has a `{key}`; remove it to have one drawn from the `line`"
        )
    return write_new(Path(out), as_outline(compiled, content), overwrite)
