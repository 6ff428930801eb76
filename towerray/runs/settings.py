"""The settings of a run, checked before anything starts and stored with the results."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, TypeAdapter, ValidationError

from towerray.errors import InputError
from towerray.files.input_limits import MOST_CHAINS
from towerray.model import Problem
from towerray.search.methods import (
    DEFAULT_CHAINS,
    METHODS,
    default_steps,
    require_support,
    start_chain,
)
from towerray.search.state import ChainState

Count = Annotated[int, Field(ge=1, lt=2**63)]
Workers = Annotated[int, Field(ge=0, lt=2**63)]  # 0 is the calling process, without Ray
AUTO = "auto"
OPTION_NAMES = {"time_limit": "--time-limit", "parameters": "--set"}


class Settings(BaseModel):
    """The run options, which `optimize` describes."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    method: str = "anneal"
    parameters: dict[str, float] = {}
    chains: int = Field(DEFAULT_CHAINS, ge=1, le=MOST_CHAINS)
    seed: int = Field(0, ge=0)
    steps: Count | None = None
    time_limit: PositiveFloat | None = None
    temperatures: Annotated[list[PositiveFloat], Field(min_length=1)] | None = None
    workers: Workers | None = None
    analysis: Literal["auto", "local", "actors"] = "auto"
    until_converged: bool = False  # no budget was given, so `steps` is only the most

    @classmethod
    def resolve(cls, problem: Problem, **options: Any) -> "Settings":
        """Fill in whatever is None, so that the stored settings repeat the run."""
        try:
            settings = cls(**{key: value for key, value in options.items() if value is not None})
        except ValidationError as error:
            lines = [_complaint(_option(str(item["loc"][0])), item) for item in error.errors()]
            raise InputError("\n".join(lines)) from None
        if settings.method not in METHODS:
            known = " or ".join(METHODS)
            raise InputError(f"--method: {settings.method!r} is unknown; use {known}")
        require_support(problem, settings.method)
        if settings.steps and settings.time_limit:
            raise InputError("--steps and --time-limit both set the budget; give only one")
        if settings.steps or settings.time_limit:
            return settings
        steps = default_steps(problem, settings.method)
        return settings.model_copy(update={"steps": steps, "until_converged": True})

    def as_sequel_of(self, earlier: "Settings", any_chains: bool = False) -> "Settings":
        """Take from `earlier` what was left open, and may have been settled otherwise then.

        That is a default budget, and with `any_chains` a number of chains that the CPUs set.
        """
        kept = set()
        if any_chains:
            kept.add("chains")
        if self.until_converged and (earlier.until_converged or earlier.steps == self.steps):
            kept |= {"steps", "until_converged"}
        return self.model_copy(update=earlier.model_dump(include=kept))

    def differences(self, earlier: "Settings") -> list[str]:
        """What keeps these from carrying on a run with `earlier`. The workers may change."""
        ours, theirs = self._as_given(), earlier._as_given()
        return [
            f"{_option(name)} was {theirs[name]}, and is now {ours[name]}"
            for name in ours
            if ours[name] != theirs[name]
        ]

    def _as_given(self) -> dict[str, Any]:
        given = self.model_dump(exclude={"workers", "until_converged"})
        if self.until_converged:
            given["steps"] = None
        return given | {name: "not given" for name, value in given.items() if value is None}

    def start_chains(self) -> list[ChainState]:
        """Return every chain before its first step."""
        return [
            start_chain(self.method, self.parameters, self.seed, index, self._temperature(index))
            for index in range(self.chains)
        ]

    def _temperature(self, index: int) -> float | None:
        if not self.temperatures:
            return None
        return self.temperatures[index % len(self.temperatures)]


def chains_for_cpus(cpus: int, is_auto: bool) -> int:
    """Return one chain for each CPU; but without `--chains auto`, no fewer than the default."""
    least = 1 if is_auto else DEFAULT_CHAINS
    return min(max(cpus, least), MOST_CHAINS)


def require_workers(value: int | None) -> None:
    """Refuse a number of workers that is not a whole number from 0 up."""
    require_count("--workers", value, Workers)


def require_count(option: str, value: int | None, kind: Any = Count) -> None:
    """Refuse an option's value unless it is None or of this `kind`."""
    try:
        TypeAdapter(kind | None).validate_python(value)
    except ValidationError as error:
        raise InputError(_complaint(option, error.errors()[0])) from None


def _option(field: str) -> str:
    return OPTION_NAMES.get(field, f"--{field}")


def _complaint(option: str, error: Mapping[str, Any]) -> str:
    return f"{option}: got {error['input']!r}, but {error['msg'].replace('Input', 'it', 1)}"
