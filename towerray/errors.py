"""The errors that towerray raises on purpose."""


class TowerrayError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(TowerrayError):
    """A problem, design or setting is wrong. The message names the place and the remedy."""


class MechanismError(InputError):
    """The structure can move without straining a member."""


class RunError(TowerrayError):
    """The input was fine, but the run could not be completed."""
