"""Fixed allowable stresses, as the published truss benchmarks use them."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import BaseModel, Field, PositiveFloat, model_validator

from towerray.codes.members import criteria
from towerray.codes.members.steps import allowable_stress as say
from towerray.codes.members.trace import where
from towerray.model import Catalog, Floats, Material
from towerray.model.quantities import PositiveStress
from towerray.model.rule_set import Capacities, Criterion, Failure, Members, RuleSet


class ColumnCurve(BaseModel):
    """With s = L/r, the allowed stress is a - s²/b up to `transition` and c/s² beyond."""

    model_config = RuleSet.model_config

    a: PositiveFloat  # no units here: they could not convert `b` along with the others
    b: PositiveFloat
    transition: PositiveFloat
    c: PositiveFloat

    @model_validator(mode="after")
    def _stays_positive(self) -> "ColumnCurve":
        if self.a <= self.transition**2 / self.b:
            raise ValueError("a - s²/b reaches zero before `transition`; lower `transition`")
        return self

    def stress(self, slenderness: Floats) -> Floats:
        stocky = slenderness.real <= self.transition
        parabola = say.STOCKY(self.a - slenderness**2 / self.b, a=self.a, b=self.b)
        return where(stocky, parabola, say.SLENDER(self.c / slenderness**2, c=self.c))


class AllowableStress(RuleSet):
    """Capacities on axial stress, with an optional buckling stress."""

    not_checked: ClassVar[tuple[str, ...]] = (
        "connections",
        "slenderness limits and local buckling",
        "member buckling, unless `euler` or `column_curve` is given",
    )

    code: Literal["allowable-stress"]
    tension: PositiveStress
    compression: PositiveStress
    euler: PositiveFloat | None = Field(None, description="k in the buckling stress k·E·A/L²")
    column_curve: ColumnCurve | None = None

    @model_validator(mode="after")
    def _has_one_buckling_rule(self) -> "AllowableStress":
        if self.euler and self.column_curve:
            raise ValueError("`euler` and `column_curve` both set the buckling stress; keep one")
        return self

    def capacities(self, members: Members) -> Capacities:
        """Return each allowable stress times the area, in newtons. Euler's force is k·E·A²/L²."""
        force_per_stress = members.area * members.units.pascals
        tension = {criteria.TENSION: say.TENSION(self.tension * force_per_stress)}
        if members.detail.tension_only:
            return Capacities(tension, {})
        compression = {criteria.COMPRESSION: say.COMPRESSION(self.compression * force_per_stress)}
        if self.euler:
            stiffness = self.euler * members.material.modulus
            compression[Criterion("buckling", Failure.COMPRESSION)] = say.EULER(
                stiffness * (members.area / members.length) ** 2, k=self.euler
            )
        if self.column_curve:
            stress = self.column_curve.stress(say.SLENDERNESS(members.length / members.radius))
            compression[Criterion("buckling", Failure.COMPRESSION)] = say.COLUMN(
                stress * force_per_stress, stress=stress
            )
        return Capacities(tension, compression)

    @property
    def stated_stresses(self) -> dict[str, float]:
        return {"tension": self.tension, "compression": self.compression}

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        if self.column_curve and np.isnan(catalog.radius).any():
            return {"catalog": "`column_curve` needs radii of gyration; add `radii` beside `areas`"}
        return {}
