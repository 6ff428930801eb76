"""Where a chain's analyses are done: in its own process, or by a team of hypothesis actors."""

from towerray.model import Problem

SMALLEST_TEAM, LARGEST_TEAM = 2, 8
# Members times load cases from which a team was measured to win: benchmarks/cluster_analysis.py.
SIZE_THAT_PAYS = 950_000


def team_size(analysis: str, problem: Problem, cpus_each: int) -> int:
    """Hypothesis actors for each chain actor, given the CPUs that each has to itself; or 0."""
    size = len(problem.structure.ends) * len(problem.loading.load_case_names)
    pays = cpus_each >= SMALLEST_TEAM and size >= SIZE_THAT_PAYS
    if analysis == "actors" or (analysis == "auto" and pays):
        return min(max(cpus_each, SMALLEST_TEAM), LARGEST_TEAM)
    return 0
