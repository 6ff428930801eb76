"""The units that a problem file may use, and their size in SI."""

from dataclasses import dataclass

GRAVITY = 9.80665
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
NEWTONS = {
    "N": 1.0,
    "daN": 10.0,
    "kN": 1e3,
    "kgf": GRAVITY,
    "tf": 1e3 * GRAVITY,
    "lbf": 4.4482216152605,
    "kip": 4448.2216152605,
}
KILOGRAMS = {"kg": 1.0, "t": 1e3, "lb": 0.45359237}


@dataclass(frozen=True)
class Units:
    """Multiply a number of the file by a property to get SI; divide to go back."""

    length: str
    force: str
    mass: str

    @property
    def metres(self) -> float:
        return METRES[self.length]

    @property
    def newtons(self) -> float:
        return NEWTONS[self.force]

    @property
    def kilograms(self) -> float:
        return KILOGRAMS[self.mass]

    @property
    def pascals(self) -> float:
        return self.newtons / self.metres**2


INCH = METRES["in"]
KSI = NEWTONS["kip"] / INCH**2
