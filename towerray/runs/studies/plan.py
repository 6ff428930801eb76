"""The runs of a study: every seed under every setting, at one budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from towerray.errors import InputError
from towerray.model import Problem
from towerray.runs.settings import Settings, require_count, require_workers
from towerray.search.methods import PARAMETERS

MOST_RUNS = 10_000


@dataclass(frozen=True)
class SeedRun:
    """One seed under one setting."""

    setting: str
    settings: Settings

    @property
    def folder(self) -> str:
        """Its folder within the study's."""
        return f"runs/{self.setting.replace(' T=', '-t')}-seed{self.settings.seed}"


class StudyPlan(BaseModel):
    """The settings that a study compares, and the number of seeds for each."""

    model_config = ConfigDict(frozen=True)

    seeds: int = Field(ge=1, le=MOST_RUNS)
    settings: list[Settings] = Field(min_length=1)  # each with the first seed

    @classmethod
    def resolve(
        cls,
        problem: Problem,
        seeds: int,
        method: str | Sequence[str] | None = None,
        temperatures: Sequence[float] | None = None,
        parameters: Mapping[str, float] | None = None,
        **options: Any,
    ) -> "StudyPlan":
        """Make a setting of each method with each temperature, or refuse the options."""
        require_count("--seeds", seeds)
        methods = _method_names(method)
        _require_distinct("--method", methods)
        if temperatures is not None:
            _require_distinct("--temperatures", temperatures)
        if len(methods) > 1 and options.get("steps") is None and options.get("time_limit") is None:
            raise InputError(
                "--method: each method has its own default budget, so they would not be "
                "comparable; give --time-limit, or --steps"
            )
        ladders: list[Any] = [None]
        if temperatures:
            ladders = [[each] for each in temperatures]
        settings = [
            Settings.resolve(
                problem,
                method=name,
                temperatures=ladder,
                parameters=_parameters_of(name, methods, parameters or {}),
                **options,
            )
            for name, ladder in product(methods, ladders)
        ]
        for each in settings:
            each.start_chains()  # refuses a wrong parameter before anything runs
        if seeds * len(settings) > MOST_RUNS:
            raise InputError(f"--seeds: a study holds at most {MOST_RUNS:,} runs; give fewer seeds")
        return cls(seeds=seeds, settings=settings)

    @property
    def named_settings(self) -> dict[str, Settings]:
        """The settings by their names."""
        return {setting_name(each): each for each in self.settings}

    def runs(self) -> list[SeedRun]:
        """Return the runs seed by seed, so that a study cut short has treated settings alike."""
        return [
            SeedRun(name, settings.model_copy(update={"seed": settings.seed + offset}))
            for offset, (name, settings) in product(range(self.seeds), self.named_settings.items())
        ]

    def with_workers(self, workers: int | None) -> "StudyPlan":
        """Return the same study on so many workers. None changes nothing."""
        require_workers(workers)
        if workers is None:
            return self
        settings = [each.model_copy(update={"workers": workers}) for each in self.settings]
        return StudyPlan(seeds=self.seeds, settings=settings)

    def as_sequel_of(self, earlier: "StudyPlan", any_chains: bool = False) -> "StudyPlan":
        """See `Settings.as_sequel_of`."""
        before = earlier.named_settings
        settings = [
            each.as_sequel_of(before.get(name, each), any_chains)
            for name, each in self.named_settings.items()
        ]
        return StudyPlan(seeds=self.seeds, settings=settings)

    def differences(self, earlier: "StudyPlan") -> list[str]:
        """What keeps this from carrying `earlier` on. It may have more seeds."""
        ours, theirs = ("; ".join(plan.named_settings) for plan in (self, earlier))
        if ours != theirs:
            return [f"it compared [{theirs}], and now [{ours}]"]
        pairs = zip(self.settings, earlier.settings, strict=True)
        found = [line for new, old in pairs for line in new.differences(old)]
        if self.seeds < earlier.seeds:
            found.append(f"--seeds was {earlier.seeds}, and is now {self.seeds}")
        return list(dict.fromkeys(found))


def setting_name(settings: Settings) -> str:
    """Return a name such as "anneal T=0.01"."""
    if not settings.temperatures:
        return settings.method
    return f"{settings.method} T={','.join(map(repr, settings.temperatures))}"


def optimize_options(settings: Settings) -> str:
    """The options with which `optimize` repeats a run."""
    options = [f"--seed {settings.seed}", f"--chains {settings.chains}"]
    if settings.time_limit:
        options.append(f"--time-limit {settings.time_limit:g}")
    elif not settings.until_converged:
        options.append(f"--steps {settings.steps}")
    options.append(f"--method {settings.method}")
    if settings.temperatures:
        options.append(f"--temperatures {','.join(map(repr, settings.temperatures))}")
    if settings.analysis != "auto":
        options.append(f"--analysis {settings.analysis}")
    options += [f"--set {name}={value!r}" for name, value in settings.parameters.items()]
    return " ".join(options)


def _method_names(given: str | Sequence[str] | None) -> Sequence[str]:
    if given is None:
        return [Settings.model_fields["method"].default]
    if isinstance(given, str):
        return [name.strip() for name in given.split(",")]
    return given


def _require_distinct(option: str, values: Sequence[object]) -> None:
    if not len(values) or len(set(values)) < len(values):
        raise InputError(f"{option}: got {list(values)}; give one value or more, each only once")


def _parameters_of(
    method: str, methods: Sequence[str], given: Mapping[str, float]
) -> dict[str, float]:
    """Leave out what belongs to the other methods alone. What none has stays, to be refused."""
    fields = {name: set(PARAMETERS[name].model_fields) for name in methods if name in PARAMETERS}
    foreign = set().union(*fields.values()) - fields.get(method, set())
    return {name: value for name, value in given.items() if name not in foreign}
