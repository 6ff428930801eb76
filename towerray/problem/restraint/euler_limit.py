from towerray.model import Problem  # TEMPORARY


def with_euler_limit(problem: Problem) -> Problem:
    if problem.limits.least_buckling_factor is None:
        return problem
    sizing = problem.sizing
    rules = sizing.rules.with_member_buckling(sizing.material, sizing.catalog, problem.units)
    return problem.with_sizing(rules=rules)
