"""INACTIVE MEMBER, with which a model states the ties that are slack in each load case."""

from typing import Any

import numpy as np

from towerray.errors import InputError
from towerray.files.faults import listed
from towerray.importers.staad.model import Case, Model
from towerray.mechanics.reference import solve
from towerray.problem import compile_problem

NO_FORCE = 1e-6  # of the greatest in the load case


def ever_inactive(model: Model) -> set[int]:
    return model.members.keys() & set().union(*(case.inactive for case in _solved(model)))


def are_slack_ties(model: Model, document: dict[str, Any]) -> bool:
    """Whether the model's inactive members are those that go slack, in every load case."""
    try:
        problem = compile_problem(document, keeps_doubts=True)
        response = solve(problem, problem.start_design())
    except InputError:
        return False
    assert response.slack is not None
    owners = {piece: member for member, pieces in model.pieces.items() for piece in pieces}
    joints = np.array(list(map(int, problem.structure.node_names)))
    members = np.array(
        [owners[start, end] for start, end in joints[problem.structure.ends].tolist()]
    )
    is_switched = np.isin(members, list(ever_inactive(model)))
    rows = zip(problem.loading.load_case_names, response.forces, response.slack, strict=True)
    for name, forces, is_slack in rows:
        case = model.cases[name.split()[0]]
        is_off = np.isin(members, list(case.inactive))
        pulls = abs(forces) > NO_FORCE * abs(forces).max()
        if not case.is_sum and np.where(is_off, pulls, is_slack & is_switched).any():
            return False
    return True


def take_out_inactive(model: Model) -> None:
    """Leave out the members that no case has. Those that only some have stay, unresolved."""
    sometimes = ever_inactive(model)
    always = sometimes.intersection(*(case.inactive for case in _solved(model)))
    for member in always:
        del model.members[member]
    if always:
        model.notes[f"Not imported, as no case has them: the members {listed(sorted(always))}."] = 0
    if sometimes - always:
        model.doubt(
            f"the members {listed(sorted(sometimes - always))} are INACTIVE in some load cases, "
            "and act in all here; if they go slack, make their groups `tension_only`, and "
            "otherwise check those cases in a copy of the file without them"
        )


def _solved(model: Model) -> list[Case]:
    return [case for key, case in model.cases.items() if not case.is_sum and key[0] != "R"]
