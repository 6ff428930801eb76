"""A model's successive analyses: which members each lacks, and what changes between them.

With INACTIVE MEMBER, a model states the ties that are slack in each load case.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from towerray.errors import InputError
from towerray.files.faults import listed
from towerray.files.staad import StaadRecord
from towerray.importers.staad.model import StaadCase, StaadModel
from towerray.mechanics.reference import solve
from towerray.problem import compile_problem

NO_FORCE = 1e-6  # of the greatest in the load case


class AnalysisStages:
    """Follows PERFORM ANALYSIS and CHANGE while a file is read.

    STAAD lets the structure change between analyses, but a problem has only one.
    """

    def __init__(self, model: StaadModel) -> None:
        self.model = model
        self.inactive: set[int] = set()  # the members that the next analysis lacks
        self.unsolved: list[StaadCase] = []  # the load cases that it will solve
        self._analyses = 0
        # For each command that describes the structure: its records before each analysis
        self._statements: dict[str, dict[int, list[StaadRecord]]] = {}

    def noting(
        self, command: str, read: Callable[[StaadRecord], None]
    ) -> Callable[[StaadRecord], None]:
        """Return a reader of a command's records that also notes which analysis they precede."""

        def read_and_note(record: StaadRecord) -> None:
            stages = self._statements.setdefault(command, {})
            stages.setdefault(self._analyses, []).append(record)
            read(record)

        return read_and_note

    def analyse(self) -> None:
        """End a stage: its load cases lack the members that are inactive."""
        self.model.spend(len(self.inactive))
        inactive = frozenset(self.inactive)
        for case in self.unsolved:
            case.inactive = inactive
        self.unsolved = []
        self._analyses += 1

    def change(self) -> None:
        """Make every member active again, as CHANGE does."""
        self.inactive.clear()

    def close(self) -> None:
        """End the last stage, and leave unresolved whatever differs from the first."""
        self.analyse()
        for command, stages in self._statements.items():
            first = [record.words for record in stages.get(0, [])]
            for records in stages.values():
                if [record.words for record in records] != first:
                    self.model.doubt(
                        f"{command} after an analysis is applied to every case; import each "
                        "analysis from a model of its own",
                        records[0],
                    )


def ever_inactive(model: StaadModel) -> set[int]:
    """The members that any load case lacks."""
    return model.members.keys() & set().union(*(case.inactive for case in _solved(model)))


def are_slack_ties(model: StaadModel, document: dict[str, Any]) -> bool:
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


def take_out_inactive(model: StaadModel) -> None:
    """Leave out the members that no case has. Those that only some have stay, unresolved."""
    sometimes = ever_inactive(model)
    always = sometimes.intersection(*(case.inactive for case in _solved(model)))
    for member in always:
        del model.members[member]
    if always:
        model.note(f"Not imported, as no case has them: the members {listed(sorted(always))}.")
    if sometimes - always:
        model.doubt(
            f"the members {listed(sorted(sometimes - always))} are INACTIVE in some load cases, "
            "and act in all here; if they go slack, make their groups `tension_only`, and "
            "otherwise check those cases in a copy of the file without them"
        )


def _solved(model: StaadModel) -> list[StaadCase]:
    return [case for key, case in model.cases.items() if not case.is_sum and key[0] != "R"]
