"""The function of the API that works out a group's checks step by step."""

from towerray.api.arguments import Source, checked, chosen_design, one_variant
from towerray.errors import InputError
from towerray.files.faults import shown, suggestion
from towerray.verdict.explanation.calculation import Calculation, Explanation


def explain(
    problem: Source, group: str, design: Source | None = None, *, variant: str | None = None
) -> Explanation:
    """Work out every check of one group, formula by formula, with the numbers put in.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    group : str
        The name of a group of members.
    design : str, path or mapping, optional
        A design file, a run folder, or a mapping with `variables` and `sections`.
        Default: a run folder's best design, or else the problem's start design.
    variant : str, optional
        One tower of a family, such as "body+3_legs+0". Default: the worst in each check.

    Returns
    -------
    Explanation
        Its `checks`, each with its `clause`, `demand`, `capacity`, `utilisation` and `steps`.
        Print it to read the calculation.

    Raises
    ------
    InputError
        The problem or the design is wrong, or there is no such group.
    MechanismError
        The structure can move without straining a member.

    Examples
    --------
    >>> buckling = towerray.explain("tower220", "m1.leg").checks[0]
    >>> print(buckling.check, buckling.steps[-3].formula)
    compression χ·A·fy
    """
    compiled, chosen = chosen_design(problem, design)
    if variant is not None:
        compiled, chosen = one_variant(compiled, chosen, variant)
    if group in compiled.left_out:
        raise InputError(f"GROUP: this design leaves out {shown(group)}; name a group that it has")
    if group not in compiled.structure.group_names:
        remedy = suggestion(str(group), compiled.structure.group_names)
        raise InputError(f"GROUP: {shown(compiled.name)} has no group {shown(group)}; {remedy}")
    index = compiled.structure.group_names.index(group)
    return Calculation(checked(compiled, chosen, problem, design), [index]).explanation(index)
