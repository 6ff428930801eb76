"""Fixed allowable stresses, as the published truss benchmarks use them."""

from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, Field, PositiveFloat, model_validator

from towerray.codes.members import criteria
from towerray.codes.members.formulas import formula, given, where
from towerray.model import Catalog, Floats, Material
from towerray.model.quantities import PositiveStress
from towerray.model.rule_set import Capacities, Criterion, Failure, Members, RuleSet
from towerray.model.units import Units

NO_STANDARD = "the problem's `rules`"
BUCKLING = Criterion("buckling", Failure.COMPRESSION, NO_STANDARD)


class ColumnCurve(BaseModel):
    """With s = L/r, the allowed stress is a - s²/b up to `transition` and c/s² beyond."""

    model_config = RuleSet.model_config

    a: PositiveFloat  # no units here: they could not convert `b` along with the others
    b: PositiveFloat
    transition: PositiveFloat
    c: PositiveFloat

    @model_validator(mode="after")
    def _stays_positive(self) -> Self:
        if self.a <= self.transition**2 / self.b:
            raise ValueError("a - s²/b reaches zero before `transition`; lower `transition`")
        return self

    def stress(self, slenderness: Floats) -> Floats:
        """Return the allowed stress at this L/r, in the file's unit."""
        is_stocky = slenderness.real <= self.transition
        return where(is_stocky, _stocky(self, slenderness), _slender(self, slenderness))


class AllowableStress(RuleSet):
    """Limits on axial stress, with an optional buckling stress."""

    not_checked = (
        "connections",
        "slenderness limits and local buckling",
        "member buckling, unless `euler` or `column_curve` is given",
    )
    clauses = {criteria.TENSION: NO_STANDARD, criteria.COMPRESSION: NO_STANDARD}
    tabulated = {"s": "L/i", "σc": "σ"}

    code: Literal["allowable-stress"]
    tension: PositiveStress
    compression: PositiveStress
    euler: PositiveFloat | None = Field(None, description="k in the buckling stress k·E·A/L²")
    column_curve: ColumnCurve | None = None

    @model_validator(mode="after")
    def _has_one_buckling_rule(self) -> Self:
        if self.euler and self.column_curve:
            raise ValueError("`euler` and `column_curve` both set the buckling stress; keep one")
        return self

    def capacities(self, members: Members) -> Capacities:
        """Return each allowable stress times the area, in newtons."""
        unit = members.units.pascals
        pull = _StatedStress.of(self.tension, unit, "σt", "allowable stress in tension")
        tension = {criteria.TENSION: _allowable_tension(members, pull)}
        if members.detail.tension_only:
            return Capacities(tension)
        push = _StatedStress.of(self.compression, unit, "σc", "allowable stress in compression")
        compression = {criteria.COMPRESSION: _allowable_compression(members, push)}
        if self.euler:
            compression[BUCKLING] = _euler_load(members, self.euler)
        if self.column_curve:
            stress = self.column_curve.stress(_slenderness(members))
            unit = given(unit, "u", "the file's unit of stress", "stress")
            compression[BUCKLING] = _column_load(members, stress, unit)
        return Capacities(tension, compression)

    @property
    def stated_stresses(self) -> dict[str, float]:
        """The two allowable stresses."""
        return {"tension": self.tension, "compression": self.compression}

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Require radii of gyration for a column curve."""
        if self.column_curve and np.isnan(catalog.radius).any():
            return {"catalog": "`column_curve` needs radii of gyration; add `radii` beside `areas`"}
        return {}

    def with_member_buckling(self, material: Material, catalog: Catalog, units: Units) -> Self:
        """Limit the stress to π²·E/(L/r)², if nothing else checks buckling and r is known."""
        if self.euler or self.column_curve or np.isnan(catalog.radius).any():
            return self
        modulus = material.modulus / units.pascals
        # With no stocky range, the curve is Euler's at every slenderness.
        curve = ColumnCurve.model_construct(
            a=self.compression, b=1.0, transition=0.0, c=np.pi**2 * modulus
        )
        return self.model_copy(update={"column_curve": curve})


class _StatedStress(NamedTuple):
    """A stress of the `rules` entry: as the file has it, and as the calculation prints it."""

    number: float
    pascals: float

    @classmethod
    def of(cls, number: float, unit: float, symbol: str, meaning: str) -> "_StatedStress":
        """Return a stress of `number` times `unit` pascals, named as a step."""
        return cls(number, given(number * unit, symbol, meaning, "stress"))


@formula("Nt", "allowable tension", "stress.pascals·A", "force")
def _allowable_tension(members: Members, stress: _StatedStress) -> Floats:
    return stress.number * (members.area * members.units.pascals)


@formula("Nc", "allowable compression", "stress.pascals·A", "force")
def _allowable_compression(members: Members, stress: _StatedStress) -> Floats:
    return stress.number * (members.area * members.units.pascals)


@formula("Nb", "buckling load", "k·E·(A/L)²", "force")
def _euler_load(members: Members, k: float) -> Floats:
    return k * members.material.modulus * (members.area / members.length) ** 2


@formula("s", "slenderness", "L/iv")
def _slenderness(members: Members) -> Floats:
    return members.length / members.radius


@formula("σb", "in the file's unit, up to the transition", "curve.a − slenderness²/curve.b")
def _stocky(curve: ColumnCurve, slenderness: Floats) -> Floats:
    return curve.a - slenderness**2 / curve.b


@formula("σb", "in the file's unit, beyond the transition", "curve.c/slenderness²")
def _slender(curve: ColumnCurve, slenderness: Floats) -> Floats:
    return curve.c / slenderness**2


@formula("Nb", "buckling load", "stress·unit·A", "force")
def _column_load(members: Members, stress: Floats, unit: float) -> Floats:
    return stress * (members.area * unit)
