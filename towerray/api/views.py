"""The functions of the API for looking at a problem, and at results in a notebook."""

from __future__ import annotations

from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING

from towerray.api.arguments import PathLike, Source
from towerray.errors import InputError
from towerray.files.atomic import write_new
from towerray.runs.folder import RunFolder
from towerray.runs.run import Run
from towerray.runs.stored import StoredRun
from towerray.runs.studies.folder import StoredStudy, is_study
from towerray.runs.studies.outcome import Study

if TYPE_CHECKING:
    from towerray.outputs.live.server import View


def view(
    problem: Source,
    design: Source | None = None,
    *,
    variant: str | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    port: int = 0,
    browser: bool = True,
) -> View | Path:
    """Show a problem in the browser, and draw it again whenever one of its files is saved.

    A mechanism is drawn with its loose nodes marked, and a problem need not have loads.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    design : str, path or mapping, optional
        A design file, a run folder, or a mapping with `variables` and `sections`.
        Default: a run folder's best design, or else the problem's start design.
    variant : str, optional
        One tower of a family, such as "body+3_legs+0". Default: its basic tower.
    out : str or path, optional
        Write one page to this file, in place of a live view.
    overwrite : bool, default False
        Replace what is at `out`.
    port : int, default 0
        The port on 127.0.0.1. With 0, any free one is taken.
    browser : bool, default True
        Open the live view in the default browser.

    Returns
    -------
    View or pathlib.Path
        The live view, at once. It has a `url`, and runs until `close()` or until Python ends;
        `wait()` keeps a script going. With `out`, the file written.

    Raises
    ------
    InputError
        There is no such problem, or the port is taken. With `out`, also if the problem or the
        design is wrong, or `out` exists; a live view shows such faults on its page.

    Examples
    --------
    >>> print(towerray.view("truss10-size", out="truss.html"))
    truss.html
    >>> with towerray.view("truss10-size", browser=False) as live:
    ...     live.url.startswith("http://127.0.0.1:")
    True
    """
    from towerray.outputs.live.page import view_html
    from towerray.outputs.live.scenes import scenes
    from towerray.outputs.live.server import View, open_in_browser
    from towerray.outputs.live.subject import Request
    from towerray.outputs.live.watch import Watch

    request = Request(problem, design, variant).located()
    if out is not None:
        if port:
            raise InputError("--port is for a live view, and --out writes a file; give only one")
        (last,) = deque(scenes(request.subject(Watch())), maxlen=1)
        return write_new(Path(out), view_html(last), overwrite)
    live = View(request, port)
    if browser:
        open_in_browser(live.url)
    return live


def open_run(folder: PathLike) -> Run | Study:
    """Read the results of an earlier search. Its designs are checked afresh; nothing is written.

    Parameters
    ----------
    folder : str or path
        A folder that `optimize` or `study` wrote.

    Returns
    -------
    Run or Study
        What that function returned. A run whose design no longer passes is not `feasible`.

    Raises
    ------
    InputError
        The folder holds no run or study, or is damaged.

    Examples
    --------
    >>> run = towerray.optimize("truss10-size", chains=1, steps=20)
    >>> towerray.open_run(run.folder).weight == run.weight
    True
    """
    path = Path(folder)
    if is_study(path):
        return StoredStudy.load(path).read()
    if not RunFolder(path).record_file.is_file():
        raise InputError(
            f"{path} has no run.json or study.json; give a folder that `optimize` or `study` wrote"
        )
    return StoredRun(path).as_run()
