"""Compiles a `Specification` to the frozen `Problem`, with one choice and for one variant."""

from dataclasses import replace
from typing import Any

from towerray.codes.sections.catalogs import build_catalog, chosen_sections
from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.files.input_limits import refuse_oversized_model
from towerray.model import Catalog, Material, Problem
from towerray.model.family import Variant
from towerray.model.limits import Limits
from towerray.model.sizing import AuxiliaryChecks, Sizing
from towerray.model.structure import Structure
from towerray.problem.groups import GroupEntries, named_sections
from towerray.problem.layouts.layout import read_layout
from towerray.problem.layouts.omissions import without_groups
from towerray.problem.layouts.space import layout_space
from towerray.problem.limits.registry import compile_limits, read_limits
from towerray.problem.limits.written import WrittenLimits
from towerray.problem.loading.compiling import compile_loading, load_array, loading_notes
from towerray.problem.prices import compile_prices
from towerray.problem.restraint.bracing import with_restraints
from towerray.problem.schema import TrussEntry
from towerray.problem.slips.compiled import check_slips
from towerray.problem.specification import Specification, specification_of
from towerray.problem.structure.crossings import crossing_partners
from towerray.problem.structure.forms import OneOf, expand_structure
from towerray.problem.structure.geometry import WrittenStructure, build_structure
from towerray.problem.structure.node_form import Form

Choice = dict[str, Any]  # `layout`, `left_out` or both, as plain JSON


def compile_specification(
    specification: Specification,
    choice: Choice | None = None,
    variant: OneOf | None = None,
    *,
    basic: bool = False,
    faults: Faults | None = None,
) -> Problem:
    """Compile a file: as it stands, with a `choice`, or only one `variant` of its family.

    With `basic`, a family's layout is compiled without its extensions. `faults` is the collector
    that the file was read with, which knows its lines. Each stage runs if what it needs is sound,
    so that one InputError names every fault that can be found.
    """
    faults = faults or Faults("problem")
    faults.keeps_doubts |= bool(specification.unresolved)
    if choice is not None:
        specification = _with_chosen_panels(specification, choice, basic)
    specification, form = expand_structure(specification, faults, variant)
    if choice and choice.get("left_out") and form.truss:
        specification, form = without_groups(specification, form, choice["left_out"], faults)
    if variant:
        return _compile_variant(specification, form, variant.family, faults)
    specification, catalog = _with_catalog(specification, form.truss, faults)
    return _compile_truss(specification, form, catalog, faults)


def compile_variant(family: Problem, variant: Variant) -> Problem:
    """Compile one tower of a family as a problem of its own."""
    return compile_specification(specification_of(family), variant=OneOf(family, variant))


def _with_chosen_panels(specification: Specification, choice: Choice, basic: bool) -> Specification:
    """A choice without a `layout` keeps the file's own panels."""
    if choice.get("layout"):
        if not specification.has_tower:
            raise InputError(
                "layout: this design has its own panels, and the problem is given node by node; "
                "use the file with the `tower` that it was made for"
            )
        return layout_space(specification).laid_out(read_layout(choice["layout"]), basic)
    if specification.has_free_layout:
        tower = specification.tower.model_copy(update={"layout": "fixed"})
        return specification.with_structure(tower)
    return specification


def _compile_variant(
    specification: Specification, form: Form, family: Problem, faults: Faults
) -> Problem:
    """A variant ends as a plain truss. Links between groups are left to the whole family."""
    fabrication = specification.file.fabrication
    if fabrication:
        unlinked = fabrication.model_copy(update={"same_section": None})
        specification = specification.with_entries(fabrication=unlinked)
    problem = _compile_truss(specification, form, family.sizing.catalog, faults)
    plain = specification_of(problem).with_structure(truss=form.truss)
    return replace(problem, specification=replace(plain, truss=form.truss))


def _with_catalog(
    specification: Specification, truss: TrussEntry | None, faults: Faults
) -> tuple[Specification, Catalog | None]:
    """Build the sections on offer, unless an earlier layout has named the same ones."""
    if "catalog" in specification.faulty_keys:
        return specification, None
    named, metres = tuple(named_sections(truss)), specification.units.metres
    if named not in specification.catalogs:
        chosen = chosen_sections(specification.file.catalog, named, metres, faults)
        if chosen is None:
            return specification, None
        built = build_catalog(chosen, named, metres, faults)
        if built is None or faults.found:
            return specification, built
        specification.catalogs[named] = chosen, built
    entry, catalog = specification.catalogs[named]
    narrowed = specification.with_entries(catalog=entry)
    return replace(narrowed, catalogs=specification.catalogs), catalog


def _compile_truss(
    specification: Specification, form: Form, catalog: Catalog | None, faults: Faults
) -> Problem:
    """Compile a structure that is written out, in three stages that each raise their faults."""
    file, truss, units = specification.file, form.truss, specification.units
    material = _material(specification, catalog, faults)
    if truss is None:
        raise faults.error()

    # First whatever can be checked though other entries are faulty
    members = sum(len(group.members) for group in truss.groups.values())
    refuse_oversized_model(members, len(file.hypotheses or ()), faults)
    written = build_structure(truss, faults)
    if form.family and any(group.optional for group in truss.groups.values()):
        faults.add(("tower", "groups"), "a family has no `optional` groups; try --layout free")
    load_array(file.hypotheses or {}, written, faults)
    groups = GroupEntries(truss.groups, form.option_keys, faults)
    sizing = _sizing(specification, groups, written, material, catalog, faults)
    written_limits = WrittenLimits(file, truss, form.option_keys, written, catalog, units, faults)
    limits = read_limits(written_limits)
    faults.raise_any()
    assert sizing

    # Then what needs a sound geometry
    loads = compile_loading(specification, form, written, faults)
    partners = crossing_partners(truss.crossings or [], written, faults)
    faults.raise_any()

    # Then what needs the whole problem
    problem = Problem(
        name=specification.name,
        units=units,
        specification=specification,
        structure=_structure_in_metres(form, written, units.metres),
        loading=loads.loading,
        sizing=sizing,
        limits=Limits(),
        family=form.family,
    )
    problem = compile_limits(problem, limits, written_limits, loads)
    check_slips(problem, truss, faults)
    faults.raise_any()
    return with_restraints(_with_remarks(problem, specification, faults), partners)


def _material(
    specification: Specification, catalog: Catalog | None, faults: Faults
) -> Material | None:
    """Return the file's material, and refuse one that the rules cannot use with this catalog."""
    if "material" in specification.faulty_keys:
        return None
    file = specification.file
    material = file.material.material(specification.units)
    if catalog and "rules" not in specification.faulty_keys:
        for key, need in file.rules.unmet_needs(material, catalog).items():
            faults.add((key,), need)
    return material


def _sizing(
    specification: Specification,
    groups: GroupEntries,
    written: WrittenStructure,
    material: Material | None,
    catalog: Catalog | None,
    faults: Faults,
) -> Sizing | None:
    """Check the groups as far as possible. Return None if the rules, steel or catalog is faulty."""
    file, units = specification.file, specification.units
    has_rules = "rules" not in specification.faulty_keys
    if has_rules:
        groups.check_options(file.rules)
    if catalog is None:
        return None
    start_sections = groups.start_sections(catalog, material)
    if material is None or not has_rules:
        return None
    details = groups.details(file.rules, material, catalog, units)
    return Sizing(
        catalog=catalog,
        material=material,
        rules=file.rules,
        start_sections=start_sections,
        details=tuple(details),
        member_detail=written.member_group,
        auxiliary=AuxiliaryChecks.none(len(written.ends), len(written.rows)),
        target_utilisation=file.target_utilisation,
        prices=compile_prices(file.costs, file.objective, catalog, details, units, faults),
    )


def _structure_in_metres(form: Form, written: WrittenStructure, metres: float) -> Structure:
    groups = written.truss.groups
    return Structure(
        dimensions=written.dimensions,
        variables=written.variables,
        node_names=tuple(written.rows),
        origin=written.origin * metres,
        placement=written.placement * metres,
        fixed=written.fixed,
        ends=written.ends,
        member_group=written.member_group,
        group_names=tuple(groups),
        group_roles=tuple(group.role for group in groups.values()),
        group_modules=tuple(map(form.module_of, groups)),
        added_groups=frozenset(name for name, group in groups.items() if group.added),
    )


def _with_remarks(problem: Problem, specification: Specification, faults: Faults) -> Problem:
    """Add what compiling found to the notes, warnings and unresolved entries from reading.

    The unresolved ones join the specification, so that whatever is compiled from it has them.
    """
    notes = _distinct(specification.notes, faults.notes)
    unresolved = list(_distinct(specification.unresolved, faults.unresolved))
    return replace(
        problem,
        specification=specification.with_entries(unresolved=unresolved or None),
        notes=(*notes, *loading_notes(problem)),
        warnings=_distinct(specification.warnings, faults.warnings),
    )


def _distinct(earlier: tuple[str, ...], found: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*earlier, *found]))
