"""The flags that set a search, which `optimize`, `study` and `submit` share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from towerray.errors import InputError

from .options import Workers

Command = Callable[..., None]
RunOptions = dict[str, Any]  # keyword arguments for the function of the API


def _flag(kind: Any, metavar: str, help: str, *names: str) -> Any:
    return Annotated[kind | None, Option(*names, metavar=metavar, help=help)]


OF_A_RUN = {
    "chains": _flag(str, "N|auto", "Independent chains; auto is one for each CPU."),
    "seed": _flag(int, "S", "Each chain draws its own stream from it. Default: 0."),
    "workers": Workers,
    "steps": _flag(int, "N", "Steps for each chain; repeats exactly."),
    "time_limit": _flag(float, "SECONDS", "Wall time for the whole search instead."),
    "method": _flag(str, "NAME", "The search method. Default: anneal."),
    "temperatures": _flag(str, "T,T,...", "Start temperatures, dealt to chains in turn."),
    "parameters": _flag(list[str], "NAME=VALUE", "A parameter of the method.", "--set"),
    "layout": _flag(
        str,
        "fixed|free",
        "Whether the search chooses the panels. Default: the file's, and free for a bare line.",
    ),
    "analysis": _flag(str, "auto|local|actors", "Where chains get their analyses. Default: auto."),
}
OF_A_STUDY = OF_A_RUN | {
    "seed": _flag(int, "S", "The first of the seeds. Default: 0."),
    "method": _flag(str, "NAME,...", "Search methods to compare. Default: anneal."),
    "temperatures": _flag(str, "T,T,...", "Start temperatures to compare."),
}


def with_run_options(flags: dict[str, Any]) -> Callable[[Command], Command]:
    """Show Typer `flags` in place of the parameter `run_options`, which gets their values."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in flags}
            given["chains"] = _chains(given["chains"])
            given["temperatures"] = _ladder(given["temperatures"])
            given["parameters"] = _named_numbers(given["parameters"])
            command(**arguments, run_options=given)

        signature = inspect.signature(command, eval_str=True)
        shown, place = list(signature.parameters.values()), signature.parameters["run_options"]
        at = shown.index(place)
        shown[at : at + 1] = [
            place.replace(name=name, annotation=flag, default=None) for name, flag in flags.items()
        ]
        gather.__signature__ = signature.replace(parameters=shown)  # type: ignore[attr-defined]
        return gather

    return decorate


def _chains(text: str | None) -> int | str | None:
    if text is None or text == "auto":
        return text
    try:
        return int(text)
    except ValueError:
        raise InputError(f"--chains: got {text!r}; give a whole number, or auto") from None


def _ladder(text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(rung) for rung in text.split(",")]
    except ValueError:
        raise InputError(
            f"--temperatures: got {text!r}; give numbers between commas, such as 1e-3,2e-3"
        ) from None


def _named_numbers(texts: list[str] | None) -> dict[str, float]:
    numbers = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        try:
            numbers[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"--set: got {text!r}; give NAME=NUMBER") from None
    return numbers
