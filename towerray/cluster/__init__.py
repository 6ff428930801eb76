"""Everything that touches Ray: the runtime, the actors and the coordinator."""

from towerray.cluster.process import environment

with environment({}):  # importing Ray sets variables
    import ray  # noqa: F401
