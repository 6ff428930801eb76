"""The built-in grades, and a steel of the user's own. docs/sections.md gives the sources."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from towerray.files.fields import Entry
from towerray.model import Material
from towerray.model.quantities import PositiveDensity, PositiveStress
from towerray.model.units import KSI, Units

STEEL_DENSITY = 7850.0
OWN_MODULUS = 200e9  # the least that any of the codes takes
_INDIAN_STEPS, _CHINESE_STEPS = (0.01999, 0.04), (0.016, 0.04)  # India's first is "under 20 mm"

# fy and fu, in MPa
_EUROPEAN = ((235, 360), (275, 430), (355, 490), (420, 520), (450, None), (460, 540))
# fy and fu, in ksi
_AMERICAN = {
    "A36": (36, 58),
    "A529-50": (50, 65),
    "A572-42": (42, 60),
    "A572-50": (50, 65),
    "A572-55": (55, 70),
    "A572-60": (60, 75),
    "A572-65": (65, 80),
    "A588": (50, 70),
}
# fy, the same above each of two thicknesses, and fu, in MPa
_INDIAN = (
    (250, 240, 230, 410),
    (300, 290, 280, 440),
    (350, 330, 320, 490),
    (410, 390, 380, 540),
    (450, 430, 420, 570),
)
_CHINESE = (
    (235, 225, 215, 370),
    (345, 335, 325, 470),
    (355, 345, 335, 470),
    (390, 370, 350, 490),
    (420, 400, 380, 520),
    (460, 440, 420, 550),
)


def _built_in_steels() -> Iterator[Material]:
    for fy, fu in _EUROPEAN:
        yield Material(210e9, STEEL_DENSITY, fy * 1e6, fu * 1e6 if fu else None, f"S{fy}")
    for name, (fy, fu) in _AMERICAN.items():
        yield Material(29_000 * KSI, STEEL_DENSITY, fy * KSI, fu * KSI, name)
    for letter, modulus, steps, grades in (
        ("E", 200e9, _INDIAN_STEPS, _INDIAN),
        ("Q", 206e9, _CHINESE_STEPS, _CHINESE),
    ):
        for fy, thick, thicker, fu in grades:
            lower = (steps[0], thick * 1e6), (steps[1], thicker * 1e6)
            yield Material(modulus, STEEL_DENSITY, fy * 1e6, fu * 1e6, f"{letter}{fy}", lower)


GRADES = {str(steel.grade): steel for steel in _built_in_steels()}
# Letters for toughness and delivery that leave the strengths as they are. S275N and S355M are
# weaker than the plain grades, so they are not here.
_QUALITY = re.compile(
    r"(S\d{3})(?:J[R02O]|K2)(?:G[1-4])?(?:\+(?:AR|N|M))?|(S355)NL?|(S4[26]0)[NM]L?"
    r"|([EQ]\d{3})(?:B[R0O]|[A-E])"
)


def grade_named(text: str) -> str | None:
    """Return the built-in grade that a text stands for: `s 355`, `S355J2` or `A572 Gr. 50`."""
    name = re.sub(
        r"^(?:ASTM|IS ?2062|EN ?10025(?:-[234])?)|GR(?:ADE)?\.?|[\s,_-]", "", text.upper()
    )
    quality = _QUALITY.fullmatch(name)
    if quality:
        name = quality[quality.lastindex or 0]
    return next((grade for grade in GRADES if grade.replace("-", "") == name), None)


def _usual_name(grade: Any) -> Any:
    if not isinstance(grade, str):
        return grade
    return grade_named(grade) or grade


if TYPE_CHECKING:
    Grade = str
else:
    Grade = Annotated[Literal[*GRADES], BeforeValidator(_usual_name)]


class SteelEntry(Entry):
    """A steel given by its properties."""

    fy: PositiveStress | None = Field(None, description="The yield stress, force/length²")
    fu: PositiveStress | None = Field(None, description="The tensile strength, force/length²")
    E: PositiveStress | None = Field(None, description="Young's modulus, force/length²")
    density: PositiveDensity | None = Field(None, description="mass/length³")

    @model_validator(mode="after")
    def _yields_before_it_breaks(self) -> Self:
        if self.fu and not self.fy:
            raise ValueError("`fu` is given without the yield stress; add `fy`")
        if self.fu and self.fy and self.fu < self.fy:
            raise ValueError("`fu` is below `fy`; are they swapped, or in different units?")
        return self

    def in_si(
        self, units: Units, modulus: float = OWN_MODULUS, density: float = STEEL_DENSITY
    ) -> Material:
        """Return the steel in SI, named by its strengths.

        `modulus` and `density` stand in for what the entry leaves out.
        """
        if self.E:
            modulus = self.E * units.pascals
        if self.density:
            density = self.density * units.kilograms / units.metres**3
        if not self.fy:
            return Material(modulus, density, None)
        fy = self.fy * units.pascals
        if not self.fu:
            return Material(modulus, density, fy, None, f"{fy / 1e6:.4g} MPa")
        fu = self.fu * units.pascals
        return Material(modulus, density, fy, fu, f"{fy / 1e6:.4g}/{fu / 1e6:.4g} MPa")


class MaterialEntry(SteelEntry):
    """A steel grade or a steel's strengths, a modulus and a density, or some of each."""

    grade: Grade | None = None

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        if self.grade and self.fy:
            raise ValueError("a `grade` has its own strengths; give either it, or `fy` and `fu`")
        if not (self.grade or self.fy or (self.E and self.density)):
            raise ValueError("give either a `grade`, or `fy` and `fu`, or both `E` and `density`")
        return self

    def material(self, units: Units) -> Material:
        """Return the steel in SI."""
        if not self.grade:
            return self.in_si(units)
        grade = GRADES[self.grade]
        own = self.in_si(units, grade.modulus, grade.density)
        return replace(grade, modulus=own.modulus, density=own.density)
