"""The wind on the steel: what a load code says of it, and the key `body_wind`.

That key needs no line. Its curves are those of IEC 60826:2003, 6.2, which a code may take too.
"""

from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from pydantic import Field

from towerray.codes.loads.cable_schema import Speed
from towerray.files.fields import Entry, Name
from towerray.model import Floats
from towerray.model.loading import Curve
from towerray.model.quantities import Angle

Speeds = TypeVar("Speeds", float, Floats)
Terrain = Literal["A", "B", "C", "D"]

AIR_DENSITY = 1.225  # kg/m³, at 15 °C and sea level
LOWEST, HIGHEST = 10.0, 60.0  # m: the heights that the curves of Gt span
MOST_SOLID = 0.6  # the parabola of the drag turns upward further on
DRAG = (4.1727, -6.1681, 4.0088)  # of flat-sided members, as a polynomial in the solidity
TERRAINS = {  # KR, and Gt as a polynomial in the height
    "A": (1.08, (-0.0002, 0.0232, 1.4661)),
    "B": (1.00, (-0.0002, 0.0274, 1.6820)),
    "C": (0.85, (-0.0002, 0.0298, 2.2744)),
    "D": (0.67, (-0.0002, 0.0384, 2.9284)),
}
# Above its curves Gt grows as this power of the height: that of the peak pressure of EN 1991-1-4
# at 60 m, in its terrains I to IV.
GUST_GROWTH = {"A": 0.18, "B": 0.21, "C": 0.27, "D": 0.33}


@dataclass(frozen=True)
class WindCurves:
    """A panel takes q0·Gt·(1 + 0.2·sin²2θ)·(S1·C1·cos²θ + S2·C2·sin²θ) along the wind.

    S1 and S2 are the solid areas of its faces, and θ is the wind's angle from the first's normal.
    """

    gust: Curve  # Gt, by the height above the ground in metres
    drag: Curve  # C, by the solidity of a face
    roughness: float = 1.0  # KR, on the speed
    air_factor: float = 1.0  # on the density of the air
    least_coefficient: float = 0.0  # of Gt·C

    def mean_pressure(self, speed: Speeds) -> Speeds:
        """Return q0 = ½·air_factor·ρ·(KR·V)² in pascals, for a speed V in m/s."""
        return 0.5 * self.air_factor * AIR_DENSITY * (self.roughness * speed) ** 2

    def face_pressures(self, speeds: Floats, degrees: Floats) -> Floats:
        """Return the wind's force on each m² of Gt·S·C, for faces seen along x and along y.

        `speeds` gives V in m/s, and `degrees` θ from +x towards +y, for each wind. The result is
        in pascals, of shape (winds, 2, 3).
        """
        angle = np.radians(degrees)
        way = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1).round(15)
        pressure = self.mean_pressure(speeds)
        pressure *= 1 + 0.2 * np.sin(2 * angle) ** 2
        return pressure[:, None, None] * way[:, :2, None] ** 2 * way[:, None, :]


def terrain_curves(terrain: Terrain, air_factor: float = 1.0) -> WindCurves:
    """Return the curves for a 10-minute mean speed, measured at 10 m in terrain B."""
    roughness, polynomial = TERRAINS[terrain]
    gust = Curve.parabola(polynomial, LOWEST, HIGHEST, GUST_GROWTH[terrain])
    return WindCurves(gust, Curve.parabola(DRAG, 0, MOST_SOLID), roughness, air_factor)


class WindCase(Entry):
    direction: Angle = Field(ge=-360, le=360, description="Degrees from +x towards +y")
    speed: Speed | None = Field(None, description="In place of the common one")


class BodyWindEntry(Entry):
    """Wind on the lattice itself, by IEC 60826."""

    speed: Speed = Field(description="length/s: the 10-minute mean at 10 m in terrain B")
    terrain: Terrain = "B"
    air_density_factor: float = Field(1, gt=0, le=2, description="1 at 15 °C and sea level")
    hypotheses: dict[Name, WindCase] | None = Field(
        None, description="The hand-written ones that have wind; those of `line` get it unasked"
    )

    def curves(self) -> WindCurves:
        """Return the curves of this terrain and air."""
        return terrain_curves(self.terrain, self.air_density_factor)
