"""The search methods and their settings. Importing this compiles nothing."""

from collections.abc import Mapping
from difflib import get_close_matches

from pydantic import ValidationError

from towerray.errors import InputError
from towerray.model import Problem
from towerray.search.martinez.parameters import MartinezParameters
from towerray.search.parameters import AnnealParameters, Parameters
from towerray.search.state import ChainState

DEFAULT_CHAINS = 4


PARAMETERS: dict[str, type[Parameters]] = {
    "anneal": AnnealParameters,
    "martinez2014": MartinezParameters,
}
METHODS = tuple(PARAMETERS)


def read_parameters(method: str, given: Mapping[str, float]) -> Parameters:
    """Validate a method's settings and fill in the defaults. Raises InputError for a bad one."""
    if method not in PARAMETERS:
        raise InputError(f"there is no method {method!r}; choose {' or '.join(METHODS)}")
    known = list(PARAMETERS[method].model_fields)
    try:
        return PARAMETERS[method].model_validate(given)
    except ValidationError as failure:
        error = failure.errors()[0]
    name = str(error["loc"][0])
    if name in known:
        raise InputError(f"parameter {name} = {error['input']!r}: {error['msg'].lower()}")
    nearest = get_close_matches(name, known, 1) or known
    raise InputError(f"method {method} has no parameter {name!r}; use {', '.join(nearest)}")


def require_support(problem: Problem, method: str) -> None:
    """Raise InputError if the problem uses a feature that the method cannot handle."""
    if lacking := read_parameters(method, {}).unsupported(problem):
        raise InputError(
            f"--method: {method} cannot handle {', '.join(lacking)}, which {problem.name} uses; "
            "use anneal"
        )


def default_steps(problem: Problem, method: str) -> int:
    """Return the budget of each chain when the user gives none."""
    return read_parameters(method, {}).default_steps(problem)


def start_chain(
    method: str, parameters: Mapping[str, float], seed: int, index: int, temperature: float | None
) -> ChainState:
    """Return the state of chain `index` before its first step.

    `temperature` is relative to the weight, above 0 and at most 1. With None, the method chooses
    it. Raises InputError for a bad method, parameter, seed or temperature.
    """
    if seed < 0:
        raise InputError(f"the seed is {seed}; give zero or more")
    if temperature is not None and not 0 < temperature <= 1:
        raise InputError(
            f"temperature {temperature} is out of range; it is relative to the weight, "
            "so give more than 0 and at most 1, such as 1e-3"
        )
    return ChainState(
        method=method,
        parameters=read_parameters(method, parameters).model_dump(),
        seed=seed,
        index=index,
        temperature=temperature,
    )
