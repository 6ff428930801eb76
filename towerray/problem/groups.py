"""Each group's detail and start section, from its entry in the file."""

from dataclasses import replace

import numpy as np

from towerray.codes.sections.catalogs import find_section, find_sections
from towerray.codes.sections.group_schema import BucklingLengths
from towerray.codes.sections.steels import GRADES
from towerray.files.faults import Faults, Key, shown
from towerray.files.group_names import OptionKeys
from towerray.model import NO_SECTION, ROLES, Catalog, Detail, Indices, Material
from towerray.model.members import DETAIL_OPTIONS, EndBolts
from towerray.model.rule_set import RuleSet
from towerray.model.units import Units
from towerray.problem.schema import GroupEntry, TrussEntry


def named_sections(truss: TrussEntry | None) -> list[str]:
    """Return every section that a group names."""
    if truss is None:
        return []
    texts = []
    for group in truss.groups.values():
        texts.append(group.fixed or group.section)
        texts += group.allowed or ()
    return list(dict.fromkeys(filter(None, texts)))


def bolt_faults(rules: RuleSet, detail: Detail, bolts: EndBolts) -> list[str]:
    """Return why a member of this detail cannot have these bolts, each with its remedy."""
    found = []
    if bolts.size not in rules.bolt_table:
        cause = f"{rules.code} has no bolt of size {shown(bolts.size)}"
        found.append(f"{cause}; use one of {', '.join(rules.bolt_table)}")
    if bolts.number % detail.bolted_legs:
        remedy = "give an even number, for both together, or give the group `eccentric_ends: 2`"
        found.append(f"both legs of this angle are bolted; {remedy}")
    if bolts.number > 1 and detail.single_bolt_ends == 2:
        found.append("`single_bolt_ends` gives each end one; correct either")
    return found


def _with_ends(plain: Detail, group: GroupEntry, rules: RuleSet) -> Detail:
    """Return the detail with how the group's members are bolted, restrained and braced."""
    lengths = group.buckling_lengths or BucklingLengths.model_validate({})
    eccentric_ends, parallel_length = group.eccentric_ends, lengths.parallel
    if eccentric_ends is None:
        eccentric_ends = 0 if group.role == "leg" else 2
    if parallel_length is None:
        parallel_length = 2.0 if group.bracing == "staggered" else 1.0
    hanger = group.hanger  # None leaves it to the loads
    if not (_may_hang(group) and "hanger" in rules.group_options):
        hanger = False
    return replace(
        plain,
        eccentric_ends=eccentric_ends,
        restrained_ends=group.restrained_ends or 0,
        single_bolt_ends=group.single_bolt_ends or 0,
        weak_length=lengths.weak,
        parallel_length=parallel_length,
        through_length=lengths.through,
        bracing=group.bracing,
        pinned_strut=bool(group.pinned_runs),
        hanger=hanger,
        long_leg_bolted=group.bolted_leg == "long",
    )


def _may_hang(group: GroupEntry) -> bool:
    return group.role == "bracing" and not group.tension_only


class GroupEntries:
    """The groups of a truss, with the place in the file where each option was given.

    A pattern gives its options to many groups. Each of its faults is reported once.
    """

    def __init__(self, entries: dict[str, GroupEntry], keys: OptionKeys, faults: Faults) -> None:
        self._entries, self._faults, self._keys = entries, faults, keys
        self._reported: set[Key] = set()
        self._found: dict[tuple[Key, str, str | None], int] = {}
        self._named: dict[tuple[Key, str], list[int]] = {}

    def _key(self, name: str, option: str) -> Key:
        """Return the place in the file that gives a group one of its options."""
        return self._keys.get((name, option), ("truss", "groups", name, option))

    def check_options(self, rules: RuleSet) -> None:
        """Refuse a group that lacks a role which the rules need, or has a key that they ignore."""
        for name, group in self._entries.items():
            if rules.needs_roles and group.role is None:
                remedy = f"add `role` with one of {', '.join(ROLES)}"
                message = f"{rules.code} needs this group's role; {remedy}"
                self._faults.add(("truss", "groups", name), message)
            for option in DETAIL_OPTIONS:
                if getattr(group, option) is not None and option not in rules.group_options:
                    self._add_fault(name, option, f"{rules.code} makes no use of this; remove it")

    def details(
        self, rules: RuleSet, material: Material, catalog: Catalog, units: Units
    ) -> list[Detail]:
        """Return each group's detail. `material` is the problem's."""
        found = []
        for name, group in self._entries.items():
            steel = self._steel(name, material, units)
            if steel is not material:
                need = rules.unmet_needs(steel, catalog).get("material")
                if need:
                    self._add_fault(name, "grade" if group.grade else "material", need)
            detail = Detail(group.role, steel, tension_only=bool(group.tension_only))
            if rules.reads_ends:
                detail = _with_ends(detail, group, rules)
                self._check_ends(name, detail)
            if group.bolts and rules.bolt_table:
                bolts = EndBolts(group.bolts.number, group.bolts.size)
                for message in bolt_faults(rules, detail, bolts):
                    self._add_fault(name, "bolts", message)
                detail = detail.with_bolts(bolts)
            found.append(detail)
        return found

    def start_sections(self, catalog: Catalog, material: Material | None) -> Indices:
        """Return each group's row of the catalog, or `NO_SECTION` if it names none."""
        rows = np.full(len(self._entries), NO_SECTION, np.int64)
        for i, (name, group) in enumerate(self._entries.items()):
            option, text = "section", group.section
            if group.fixed:
                option, text = "fixed", group.fixed
            if not (text and self._sections_named(name, option, text, catalog)):
                continue
            key, grade = self._key(name, option), group.grade
            if material and not grade:
                grade = material.grade
            if (key, text, grade) not in self._found:
                self._found[key, text, grade] = find_section(
                    catalog, text, grade, key, self._faults
                )
            rows[i] = self._found[key, text, grade]
        return rows

    def _sections_named(self, name: str, option: str, text: str, catalog: Catalog) -> list[int]:
        """Return the rows of a section that a group's option names. An unknown one has none."""
        key = self._key(name, option)
        if (key, text) not in self._named:
            self._named[key, text] = find_sections(catalog, text, key, self._faults)
        return self._named[key, text]

    def _add_fault(self, name: str, option: str, message: str) -> None:
        key = self._key(name, option)
        if key not in self._reported:
            self._reported.add(key)
            self._faults.add(key, message)

    def _steel(self, name: str, usual: Material, units: Units) -> Material:
        """Return a group's steel, which differs from the `usual` one only in its strengths."""
        group = self._entries[name]
        if group.grade and group.material:
            self._add_fault(name, "material", "the group has a `grade` too; keep one")
        if group.grade:
            return replace(GRADES[group.grade], modulus=usual.modulus, density=usual.density)
        if not group.material:
            return usual
        steel = group.material.in_si(units, usual.modulus, usual.density)
        if not np.allclose([steel.modulus, steel.density], [usual.modulus, usual.density], 1e-3):
            own = f"{usual.modulus / 1e9:.4g} GPa and {usual.density:.4g} kg/m³"
            cause = f"all members have the E and density of the problem's `material`, {own}"
            self._add_fault(name, "material", f"{cause}; give only `fy` and `fu` here")
        return replace(steel, modulus=usual.modulus, density=usual.density)

    def _check_ends(self, name: str, detail: Detail) -> None:
        """Refuse the options on a group's ends that contradict each other."""
        group = self._entries[name]
        if group.hanger and not _may_hang(group):
            message = "this is for bracing that is not `tension_only`; remove it"
            self._add_fault(name, "hanger", message)
        if group.bolted_leg and not detail.eccentric_ends:
            self._add_fault(name, "bolted_leg", "with no eccentric end both are bolted; remove it")
        if detail.single_bolt_ends > min(detail.eccentric_ends, 2 - detail.restrained_ends):
            cause = "an end with one bolt is eccentric and not restrained"
            remedy = "lower this or `restrained_ends`, or raise `eccentric_ends`"
            self._add_fault(name, "single_bolt_ends", f"{cause}; {remedy}")
        if detail.bracing and (detail.role != "leg" or detail.eccentric_ends):
            self._add_fault(name, "bracing", "this is for legs with no eccentric end; remove it")
