"""The sections that single groups may take: their `allowed`, their `fixed` and their steel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from towerray.codes.sections.catalogs import find_sections
from towerray.files.faults import Key, shown
from towerray.model import Catalog, Design, Flags, Problem
from towerray.model.limits import BROKEN, Finding, Judgement, Restriction, SectionLimit
from towerray.problem.limits.written import WrittenLimits


@dataclass(frozen=True, eq=False)
class AllowedSections(SectionLimit):
    """Its finding covers the restrictions of every other limit too."""

    check = "allowed sections"

    own: tuple[Restriction, ...]

    def restrictions(self) -> tuple[Restriction, ...]:
        """Return a restriction for each option of each group."""
        return self.own

    def judge(
        self, problem: Problem, design: Design, response: object = None
    ) -> Iterator[Judgement]:
        """Name the first group whose section is not allowed, if any section is forbidden."""
        allowed = problem.limits.sections.allowed
        if allowed.all():
            return
        is_allowed = allowed[np.arange(len(allowed)), design.sections]
        subject = "all groups"
        if not is_allowed.all():
            subject = f"group {problem.structure.group_names[is_allowed.argmin()]}"
        utilisation = np.where(is_allowed, 0.0, BROKEN)
        yield utilisation, Finding(self.check, float(utilisation.max()), subject=subject)


def read(written: WrittenLimits) -> Iterator[AllowedSections]:
    """Yield one limit with the restrictions of all groups."""
    if written.catalog:
        yield AllowedSections(tuple(_restrictions(written, written.catalog)))


def _restrictions(written: WrittenLimits, catalog: Catalog) -> Iterator[Restriction]:
    @cache  # so a pattern has one fault, however many groups it covers
    def allowed_rows(text: str, key: Key) -> list[int]:
        return find_sections(catalog, text, key, written.faults)

    for number, (name, group) in enumerate(written.truss.groups.items()):
        if not (group.allowed or group.fixed or group.grade or group.material):
            continue
        key, choices = written.option_key(name, "allowed"), {}
        if group.allowed:
            rows = [row for text in group.allowed for row in allowed_rows(text, key)]
            choices["`allowed`"] = _only(rows, catalog)
        if group.fixed:
            # It is the group's start section too, and an unknown one is reported as that.
            rows = find_sections(catalog, group.fixed, key, written.faults.within(key))
            choices["`fixed`"] = _only(rows, catalog)
        if catalog.steels and (group.grade or group.material):
            fits = [not steel or steel.grade == group.grade for steel in catalog.steels]
            choices["the steel"] = np.array(fits)
        for cause, sections in choices.items():
            yield Restriction(np.array([number]), sections, f"{cause} of group {shown(name)}", key)


def _only(rows: Sequence[int], catalog: Catalog) -> Flags:
    sections = np.zeros(len(catalog.labels), bool)
    sections[list(rows)] = True
    return sections
