"""The limits that belong to no one member: what each kind supplies, and a problem's set of them.

The verdict asks a limit only to `judge` a design. The search steers by what its kind adds:

- a `GeometryLimit` gives utilisations and their Jacobian;
- a `ResponseLimit` gives quantities of the analysis and their scales;
- a `SectionLimit` gives allowed sections, and pairs of groups that must be equal or ordered.

Each limit is one module of `towerray.problem.limits`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar, cast

import numpy as np

from towerray.model.arrays import Flags, Floats, Indices

# A `Problem` holds its limits, and a `Response` belongs to the mechanics, so this module cannot
# import their types. Each limit annotates its own methods with them.
AnyProblem = Any
AnyDesign = Any
AnyResponse = Any

BROKEN = 2.0  # the utilisation of a rule that is simply kept or broken; kept, it is 0


@dataclass(frozen=True)
class Finding:
    """The worst check of a group, or the worst case of a limit. Places are indices; figures SI."""

    check: str
    utilisation: float
    group: int | None = None
    member: int | None = None
    node: int | None = None
    axis: int | None = None
    load_case: int | None = None
    demand: float | None = None  # a factored force, tension positive, or what `measure` says
    capacity: float | None = None
    measure: str = "force"  # or "length", "angle" (in degrees), "ratio" or "count"
    subject: str | None = None  # the place in words, where no index gives it
    analysis: str | None = None  # that gave the demand: one of `buckling.ANALYSES`
    remedy: str | None = None  # for a failure whose cure is not plain


Judgement = tuple[Floats, Finding]  # every utilisation of one check, and the worst of them


class Limit(ABC):
    """Something that a design must keep to, besides the rules of its members."""

    check: ClassVar[str]  # its name in findings; no two limits share one
    title: ClassVar[str]  # what a search method that does not support it calls it
    spans_towers: ClassVar[bool] = False  # true if no single tower of a family can show it

    @abstractmethod
    def judge(
        self, problem: AnyProblem, design: AnyDesign, response: AnyResponse
    ) -> Iterator[Judgement]:
        """Yield a judgement for each check that this limit makes. A utilisation up to 1 passes."""

    def is_idle(self, problem: AnyProblem) -> bool:
        """Tell whether no design can fail this limit, so that a search may ignore it."""
        return False


class GeometryRows(Protocol):
    """The rows that a limit on geometry adds to the search's constraints."""

    @property
    def names(self) -> tuple[str, ...]:
        """One name for each row."""

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return each row's utilisation, from the free and derived variables."""

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return the utilisations' derivatives to the free variables, as (rows, variables)."""


class GeometryLimit(Limit):
    """A limit that needs no analysis. The sections may enter it, as the width of the steel does."""

    title = "limits on the shape"

    @abstractmethod
    def rows(self, problem: AnyProblem) -> GeometryRows:
        """Prepare the limit for a search, leaving out what cannot govern within the bounds."""


class Quantity(Enum):
    """What an analysis finds. A node's component has the place 3·node + axis."""

    FORCE = auto()  # axial, of a member, tension positive
    DISPLACEMENT = auto()
    REACTION = auto()
    INVERSE_BUCKLING_FACTOR = auto()  # its only place is 0


class ResponseLimit(Limit):
    """A limit on some `places` of one quantity, in proportion to their values."""

    quantity: ClassVar[Quantity]
    # False if the load cases that govern it are analysed in any case, or first order cannot tell.
    picks_load_cases: ClassVar[bool] = True
    places: Indices

    @abstractmethod
    def scales(self, problem: AnyProblem) -> tuple[Floats | float, Floats | float]:
        """Return the utilisation for each SI unit of an unfactored quantity, in either direction.

        The first scale, at least 0, is for positive values, and the second, at most 0, for negative
        ones. Each must broadcast to (load cases, places).
        """

    def values(self, response: AnyResponse) -> Floats:
        """Return the limited quantities of a first-order response, as (load cases, places)."""
        found: Floats = {
            Quantity.FORCE: response.forces,
            Quantity.DISPLACEMENT: response.displacements,
            Quantity.REACTION: response.reactions,
        }[self.quantity]
        return found.reshape(len(found), -1)[:, self.places]

    def utilisations(self, problem: AnyProblem, response: AnyResponse) -> Floats:
        """Return the utilisations under a first-order response, as (load cases, places)."""
        up, down = self.scales(problem)
        values = self.values(response)
        return np.maximum(up * values, down * values)


class Restriction(NamedTuple):
    """Some groups may take only some sections."""

    groups: Indices
    sections: Flags  # for each row of the catalog
    cause: str  # as a refusal names it, such as "`min_width` 50"
    key: tuple[str | int, ...]  # where the file asks for it


class SectionOrder(NamedTuple):
    """In each pair of groups, the section of the second may be no larger than that of the first."""

    pairs: Indices  # (pairs, 2)
    sizes: Floats  # for each row of the catalog: what "larger" means, such as its mass or its width


def no_pairs() -> Indices:
    """Return an empty array of pairs of groups."""
    return np.zeros((0, 2), np.int64)


class SectionLimit(Limit):
    """A limit on which sections the groups take. It needs no response to judge a design."""

    title = "limits on sections"

    @abstractmethod
    def judge(
        self, problem: AnyProblem, design: AnyDesign, response: AnyResponse = None
    ) -> Iterator[Judgement]:
        """Yield a judgement for each check that this limit makes."""

    def restrictions(self) -> tuple[Restriction, ...]:
        """Return the sections that this limit leaves to the groups that it applies to."""
        return ()

    def equal_pairs(self) -> Indices:
        """Return the pairs of groups that must have the same section."""
        return no_pairs()

    def orders(self) -> tuple[SectionOrder, ...]:
        """Return the pairs of groups whose sections must be in order, for each measure of size."""
        return ()

    def is_idle(self, problem: AnyProblem) -> bool:
        """Tell whether the limit leaves every section to every group."""
        allows_all = all(restriction.sections.all() for restriction in self.restrictions())
        return allows_all and not len(self.equal_pairs()) and not self.orders()


@dataclass(frozen=True, eq=False)
class SectionChoices:
    """All limits on sections together, in the form that a search reads."""

    allowed: Flags = field(default_factory=lambda: np.ones((0, 0), bool))  # (groups, sections)
    # For each group: the first one that must have the same section. They share a row of `allowed`.
    linked_to: Indices = field(default_factory=lambda: np.zeros(0, np.int64))
    orders: tuple[SectionOrder, ...] = ()
    max_profiles: int | None = None

    @property
    def stacked(self) -> Indices:
        """The pairs of all `orders`: a group, and one whose section may be no larger."""
        return np.vstack([no_pairs(), *(order.pairs for order in self.orders)])


Kind = TypeVar("Kind")


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits of one problem. Iterating gives them in the order of the search's constraints."""

    each: tuple[Limit, ...] = ()
    sections: SectionChoices = field(default_factory=SectionChoices)
    # These two also tell the mechanics whether, and how, to analyse the stability.
    least_buckling_factor: float | None = None  # None if stability is not checked
    neglected_second_order: float = 0.0  # the share of a force that second order may add unchecked

    def __iter__(self) -> Iterator[Limit]:
        return iter(self.each)

    def of(self, kind: Callable[..., Kind]) -> list[Kind]:
        """Return the limits of one class, which may be abstract, such as `GeometryLimit`."""
        wanted = cast("type[Kind]", kind)  # mypy would refuse an abstract class as a `type`
        return [limit for limit in self.each if isinstance(limit, wanted)]

    def need_reactions(self, problem: AnyProblem) -> bool:
        """Tell whether a search must find the reactions, to limit them or to price them."""
        prices = problem.sizing.prices
        if prices and prices.are_minimised:
            return True
        return any(limit.quantity is Quantity.REACTION for limit in self.of(ResponseLimit))

    def by_load_case(self, problem: AnyProblem, response: AnyResponse) -> Floats:
        """Return each load case's greatest utilisation of the limits that pick load cases."""
        greatest = np.zeros(len(response.forces))
        for limit in self.of(ResponseLimit):
            if limit.picks_load_cases:
                used = limit.utilisations(problem, response)
                greatest = np.maximum(greatest, used.max(axis=1, initial=0))
        return greatest
