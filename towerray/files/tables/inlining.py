"""Replaces each reference to a table by the entries that the table stands for."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from towerray.errors import InputError
from towerray.files.faults import Faults, Key, dotted
from towerray.files.fields import CatalogTableEntry, LoadTableEntry, TableEntry
from towerray.files.tables.frames import FrameTable
from towerray.files.tables.grids import GridReader
from towerray.files.tables.loads import LOADS, read_loads
from towerray.files.tables.locating import TableKind, choose_header, find_file
from towerray.files.tables.sections import SECTIONS, read_sections, with_angles_only
from towerray.files.tables.table import InputTable
from towerray.files.tables.truss import (
    MEMBERS,
    NODES,
    SUPPORTS,
    read_members,
    read_nodes,
    read_supports,
)
from towerray.files.tables.unread import report_unread
from towerray.files.validation import valid_parts
from towerray.model.units import Units

_EQUAL_ANGLES = ("angles-european", "angles-aisc")
BUILT_IN_CATALOGS = (*_EQUAL_ANGLES, *(f"{name}-unequal" for name in _EQUAL_ANGLES))
_OFFERS = CatalogTableEntry.model_fields.keys() - TableEntry.model_fields.keys()
_ENTRIES: dict[Key, type[TableEntry]] = {
    ("hypotheses",): LoadTableEntry,
    ("catalog",): CatalogTableEntry,
}
_BUILT_IN_FOLDER = Path(__file__).parents[2] / "codes" / "sections" / "tables"


def inline_tables(
    content: dict[str, Any], folder: Path, units: Units, faults: Faults
) -> dict[str, Any]:
    """A copy of a file's content that names no other file. A table at fault is set aside."""
    reader, content = _Reader(folder, units, faults), dict(content)
    if isinstance(content.get("truss"), dict):
        content["truss"] = truss = dict(content["truss"])
        reader.replace(truss, ("truss", "nodes"), NODES, read_nodes)
        reader.replace(truss, ("truss", "supports"), SUPPORTS, read_supports)
        if reader.replace(truss, ("truss", "members"), MEMBERS, read_members):
            _join_groups(truss, faults)
        elif truss.pop("members", None) is not None:
            remedy = "name a table such as members.csv, or list the members in their `groups`"
            faults.add(("truss", "members"), f"this is not a table; {remedy}")
            faults.set_aside |= {("truss", "groups"), ("truss", "members")}
    dimensions = _dimensions(content)
    reader.replace(content, ("hypotheses",), LOADS, lambda table: read_loads(table, dimensions))
    _inline_catalog(content, reader)
    report_unread(reader.tables)
    return content


@dataclass(frozen=True)
class _Reader:
    folder: Path
    units: Units
    faults: Faults
    files: GridReader = field(default_factory=GridReader)
    tables: dict[Key, InputTable] = field(default_factory=dict)  # those that were read

    def replace(
        self,
        holder: dict[Any, Any],
        key: Key,
        table_kind: TableKind,
        read: Callable[[InputTable], Any],
    ) -> bool:
        """If the key names a table, put its entries there, or remove the key after a fault.

        Returns whether it named a table.
        """
        given: Any = holder.get(key[-1])
        file = _as_entry(given).get("file")
        # A node may be called `file`, but its coordinates or directions are no file's name.
        if not isinstance(file, str) or set(file) <= set("xyz"):
            return False
        del holder[key[-1]]
        faults_before = len(self.faults.found)
        try:
            entry = self.entry(_as_entry(given), key, table_kind)
            if entry:
                table = self.table(file, entry, key, table_kind)
                entries = read(table)
                if entries:
                    holder[key[-1]] = entries
                elif len(self.faults.found) == faults_before:
                    raise table.refusal(f"no row gives any {key[-1]}; check the columns")
                self.tables[key] = table
        except InputError as error:
            for message in str(error).splitlines():
                self.faults.found.append((self.faults.line_of(key), message))
        if key[-1] not in holder:
            self.faults.set_aside.add(key)
        return True

    def table(self, file: str, entry: TableEntry, key: Key, table_kind: TableKind) -> InputTable:
        """Open a file or a DataFrame, and find the table in it."""
        if isinstance(file, FrameTable):
            path = Path(f"{dotted(key)} (DataFrame)")
            grids = [file.grid(str(path), table_kind.columns[0], entry.columns)]
        else:
            path = find_file(self.folder, entry.file)
            grids = self.files.grids(path)
        if table_kind is SECTIONS:
            grids = [with_angles_only(grid, entry) for grid in grids]
        header = choose_header(path, grids, entry, table_kind)
        return InputTable(header, entry, table_kind, self.units, key, self.faults)

    def entry(self, given: dict[str, Any], key: Key, table_kind: TableKind) -> TableEntry | None:
        """Validate the entry that names a table. None after a fault."""
        model = _ENTRIES.get(key, TableEntry)
        own = self.faults.within(key)
        parts = valid_parts(model, given, own)
        names = [column.name for column in table_kind.columns]
        for name in parts.get("columns", ()):
            if name not in names:
                own.unknown(("columns", name), "column", name, names)
        self.faults.found += own.found
        if own.found:
            return None
        return model.model_construct(**parts)


def _as_entry(given: Any) -> dict[str, Any]:
    """Read a bare name as the entry `{file: name}`."""
    if isinstance(given, dict):
        return given
    return {"file": given}


def _join_groups(truss: dict[str, Any], faults: Faults) -> None:
    """Join the groups of a table of members with `groups`, which may add keys and groups."""
    tabled, written = truss.pop("members", None), truss.get("groups") or {}
    if tabled is None:
        truss.pop("groups", None)
        faults.set_aside.add(("truss", "groups"))
    if tabled is None or not isinstance(written, dict):
        return
    groups = dict(tabled)
    for name, entry in written.items():
        key = ("truss", "groups", name)
        if not isinstance(entry, dict) or (name not in tabled and "members" in entry):
            groups[name] = entry
        elif name not in tabled:
            faults.unknown(key, "group", name, tabled)
        else:
            for twice in entry.keys() & tabled[name].keys():
                message = "the table of members gives this too; keep one"
                faults.add((*key, twice), message, faults.line_of((*key, twice)))
            groups[name] = entry | tabled[name]
    for name in tabled.keys() - written.keys():
        faults.rows["truss", "groups", name] = faults.rows["truss", "groups", name, "members", 0]
    truss["groups"] = groups


def _dimensions(content: dict[str, Any]) -> int:
    """2 if most nodes have two coordinates, and otherwise 3."""
    truss = content.get("truss")
    if not isinstance(truss, dict) or not isinstance(truss.get("nodes"), dict):
        return 3
    counts = Counter(len(point) for point in truss["nodes"].values() if isinstance(point, list))
    return 2 if counts[2] > counts[3] else 3


def _inline_catalog(content: dict[str, Any], reader: _Reader) -> None:
    """Replace a catalog that names a built-in table or a file by its sections."""
    given = _as_entry(content.get("catalog"))
    file = given.get("file")
    if file in BUILT_IN_CATALOGS:
        reader = _Reader(_BUILT_IN_FOLDER, reader.units, reader.faults)
        content["catalog"] = given | {"file": f"{file}.csv"}
    elif isinstance(file, str) and not isinstance(file, FrameTable) and not PurePath(file).suffix:
        reader.faults.unknown(("catalog",), "built-in catalog", file, BUILT_IN_CATALOGS)
        reader.faults.set_aside.add(("catalog",))
        del content["catalog"]
    faults_before = len(reader.faults.found)
    offers = {key: given[key] for key in _OFFERS & given.keys()}
    offers["built_in"] = file if file in _EQUAL_ANGLES else None
    if reader.replace(content, ("catalog",), SECTIONS, read_sections) and "catalog" in content:
        content["catalog"] = {"sections": content["catalog"], **offers}
        if len(reader.faults.found) > faults_before:
            reader.faults.set_aside.add(("catalog", "sections"))
