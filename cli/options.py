"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from towerray.errors import InputError

ProblemName = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem file, or an example such as tower220.")
]
DesignFile = Annotated[
    Path | None,
    Option(metavar="FILE", help="A design, such as a run's best.json. Default: the start design."),
]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace what is already there.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The results. Default: a new folder under runs/.")
]
Chains = Annotated[int | None, Option(metavar="N", help="Independent chains.")]
Seed = Annotated[
    int | None, Option(metavar="S", help="Each chain draws its own stream from it. Default: 0.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Use at most N CPUs. Default: all.")]
Steps = Annotated[int | None, Option(metavar="N", help="Steps for each chain; repeats exactly.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Wall time for the whole search instead.")
]
Method = Annotated[str | None, Option(metavar="NAME", help="The search method. Default: anneal.")]
Temperatures = Annotated[
    str | None, Option(metavar="T,T,...", help="Start temperatures, dealt to chains in turn.")
]
FirstSeed = Annotated[int | None, Option(metavar="S", help="The first of the seeds. Default: 0.")]
Methods = Annotated[
    str | None, Option(metavar="NAME,...", help="Search methods to compare. Default: anneal.")
]
StudyTemperatures = Annotated[
    str | None, Option(metavar="T,T,...", help="Start temperatures to compare.")
]
Parameters = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter of the method.")
]
Analysis = Annotated[
    str | None,
    Option(metavar="auto|local|actors", help="Where chains get their analyses. Default: auto."),
]
HeadAddress = Annotated[
    str | None,
    Option(metavar="HOST:PORT", help="Join this Ray cluster, from one of its nodes; or auto."),
]


def ladder(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(rung) for rung in text.split(",")]
    except ValueError:
        raise InputError(
            f"--temperatures: got {text!r}; give numbers between commas, such as 1e-3,2e-3"
        ) from None


def named_numbers(texts: list[str] | None) -> dict[str, float]:
    numbers = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        try:
            numbers[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"--set: got {text!r}; give NAME=NUMBER") from None
    return numbers
