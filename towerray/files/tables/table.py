"""A table that a problem file names: what its cells say, and in which units."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from towerray.errors import InputError
from towerray.files.faults import Faults, Key, shown
from towerray.files.fields import TableEntry
from towerray.files.tables.grids import SheetCell, SheetRow
from towerray.files.tables.headers import units_mentioned
from towerray.files.tables.locating import HeaderRow, TableKind
from towerray.files.tables.numbers import Notation
from towerray.files.words import bare_letters
from towerray.model.quantities import is_unit, rescaled, size_or_refuse, unit_size
from towerray.model.text import is_printable, printable, without_joiners
from towerray.model.units import Units

_UNIT_COLUMNS = ("unit", "units", "unidad", "unidades", "einheit")
_TOTALS = ("total", "totals", "totales", "sum", "suma", "summe", "gesamt")


class InputTable:
    """The rows of one table, read by the names of their columns.

    Raises InputError if the table as a whole cannot be used. A cell's fault goes to `faults`.
    """

    def __init__(
        self,
        header: HeaderRow,
        entry: TableEntry,
        table_kind: TableKind,
        units: Units,
        key: Key,
        faults: Faults,
    ) -> None:
        self.entry, self.units, self.faults, self.line = entry, units, faults, faults.line_of(key)
        self.kinds = {column.name: column.kind for column in table_kind.columns if column.kind}
        self.table_kind, self.source = table_kind, header
        self.place, self.header = header.grid.place, header.row
        self.name = entry.file
        if header.grid.sheet:
            self.name += f"[{header.grid.sheet}]"
        self.columns = {name: matches[0] for name, matches in header.matches.items()}
        self.rows = list(header.grid.rows)
        self._spellings: dict[tuple[str, str], str] = {}
        self._take_units_row()
        self._take_stated_units()
        self._check_header(header, table_kind)
        self.rows = list(self._sound_rows(header.grid.separator))
        numeric = [self.cell(row, name) for row in self.rows for name in self.kinds]
        texts = (cell.text for cell in numeric if cell.number is None)
        self.notation = Notation.of(texts, entry.decimal, header.grid.separator)

    def where(self, row: SheetRow) -> str:
        """The file, sheet and line of a row."""
        return self.source.grid.place_of(row)

    def fault(self, row: SheetRow, message: str) -> None:
        """Record a fault of one row."""
        self.faults.add_at(self.where(row), self.line, message)

    def refusal(self, message: str) -> InputError:
        """Return the error for a fault of the whole table."""
        return InputError(printable(f"{self.where(self.header)}: {message}"))

    def cell(self, row: SheetRow, name: str) -> SheetCell:
        """A row's cell in a column; an empty one if the table or the row lacks that column."""
        if name not in self.columns or self.columns[name].position >= len(row.cells):
            return SheetCell()
        return row.cells[self.columns[name].position]

    def text(self, row: SheetRow, name: str, may_be_blank: bool = False) -> str | None:
        """A cell's text; None after a fault."""
        cell = self.cell(row, name)
        with self.blaming(row, name):
            if cell.flaw:
                raise ValueError(cell.flaw)
            if not cell.text and not may_be_blank:
                remedy = "write 0 for zero" if name in self.kinds else "fill it in, unmerged"
                raise ValueError(f"the cell is empty; {remedy}, or remove the row")
            if not is_printable(cell.text.replace("\n", "")):
                raise ValueError(f"{shown(cell.text)} holds control characters; remove them")
            return cell.text
        return None

    def label(self, row: SheetRow, name: str) -> str | None:
        """A cell's text that gathers rows, as a group's name does; None after a fault.

        A slip in it would silently part the rows, so one that is very like another is refused.
        """
        text = self.text(row, name)
        if text is None:
            return None
        letters = unicodedata.normalize("NFKD", without_joiners(text)).casefold().rstrip(".")
        alike = "".join(c for c in letters if not (c.isspace() or unicodedata.combining(c)))
        first = self._spellings.setdefault((name, alike), text)
        if first == text:
            return text
        remedy = "spell them the same if they are one, and otherwise rename one"
        self.fault(row, f"{name} {shown(text)} is very like {shown(first)} above; {remedy}")
        return None

    def number(self, row: SheetRow, name: str) -> float | None:
        """A cell's number in the problem's units; None after a fault."""
        text = self.text(row, name)
        if text is None:
            return None
        kind, stored = self.kinds[name], self.cell(row, name).number
        with self.blaming(row, name):
            if stored is None:
                number, own_unit = self.notation.read(text)
            else:
                number, own_unit = stored, ""
            size = size_or_refuse(own_unit, kind) if own_unit else self.unit_size(name)
            return rescaled(number, size, kind.size_in(self.units))
        return None

    def unit_size(self, name: str) -> float:
        """The size in SI of a column's unit, which by default is the problem's."""
        unit, kind = self.columns[name].unit, self.kinds[name]
        if unit:
            return size_or_refuse(unit, kind)
        return kind.size_in(self.units)

    @contextmanager
    def blaming(self, row: SheetRow, name: str) -> Iterator[None]:
        """Record a ValueError in the block as a fault of this cell."""
        try:
            yield
        except ValueError as error:
            self.fault(row, f"{self.columns[name].title}: {error}")

    def claim(self, row: SheetRow, key: Key, what: str) -> bool:
        """Record that this row gives `key`. False, with a fault, if an earlier row did."""
        if key in self.faults.rows:
            self.fault(row, f"{what} is listed twice, first{self.faults.where(key)}; keep one row")
            return False
        self.faults.rows[key] = self.where(row)
        return True

    def _take_stated_units(self) -> None:
        """Give the entry's `units` to each column that has none of its own."""
        for name, kind in self.kinds.items():
            if self.entry.units and name in self.columns and not self.columns[name].unit:
                self.columns[name] = self.columns[name]._replace(unit=self.entry.units.of(kind))

    def _take_units_row(self) -> None:
        """Take the units from the first row, if it holds nothing else."""
        if not self.rows:
            return
        given = {
            name: self.cell(self.rows[0], name).text.strip("()[] -\u2013") for name in self.columns
        }
        stated = {name: unit for name, unit in given.items() if unit}
        is_filled = any(self.cell(self.rows[0], name).text for name in self.columns)
        if is_filled and all(name in self.kinds and is_unit(u) for name, u in stated.items()):
            for name, unit in stated.items():
                if self.columns[name].unit.lower() not in ("", unit.lower()):
                    title = self.columns[name].title
                    raise self.refusal(f"{title}: the next row says {unit}; keep one unit")
                self.columns[name] = self.columns[name]._replace(unit=unit)
            del self.rows[0]

    def _check_header(self, header: HeaderRow, table_kind: TableKind) -> None:
        complaints = []
        for name, (first, *others) in header.matches.items():
            if others:
                cause = (
                    f"{shown(first.title)} and {shown(others[0].title)} could both be the {name}"
                )
                complaints.append(f"{cause}; rename one, or choose with columns: {{{name}: ...}}")
        for cell in self.header.cells:
            if self.kinds and bare_letters(cell.text) in _UNIT_COLUMNS:
                remedy = "remove it and put the unit in the headers, as in x (mm) or Fx (kN)"
                complaints.append(f"{cell.text}: a column of units is not read; {remedy}")
        titles = [header.grid.sheet, *(cell.text for row in header.above for cell in row.cells)]
        for name in filter(self.columns.__contains__, self.kinds):
            complaint = self._unit_complaint(name, titles, table_kind.needs_units)
            if complaint:
                complaints.append(f"{self.columns[name].title}: {complaint}")
        if not self.rows:
            complaints.append("there are no rows under the header; add them")
        if complaints:
            raise InputError("\n".join(str(self.refusal(text)) for text in complaints))

    def _unit_complaint(self, name: str, titles: list[str], is_needed: bool) -> str | None:
        kind, (_, title, unit) = self.kinds[name], self.columns[name]
        try:
            size = self.unit_size(name)
        except ValueError as error:
            return str(error)
        if unit:
            return None
        if is_needed:
            example = f"{title} ({kind.examples.partition(',')[0]})"
            remedy = "state the whole table's, as in {file: ..., units: {length: in}}"
            return f"needs its unit, as in {example}; or {remedy}"
        elsewhere = [found for text in titles for found in units_mentioned(text, kind)]
        elsewhere += [other.unit for other in self.columns.values()]
        for other in elsewhere:
            if unit_size(other, kind) not in (None, size):
                cause = f"has no unit, and the table mentions {other}, which is not the problem's"
                remedy = f"state this column's unit, as in {title} ({other})"
                return f"{cause}; {remedy}, or give the table's `units`"
        return None

    def _holds_only_totals(self, row: SheetRow) -> bool:
        """Whether a row is titled as totals, and names nothing else, such as a loaded node."""
        names = [column.name for column in self.table_kind.columns if not column.kind]
        first, *others = (self.cell(row, name).text for name in names)
        return bare_letters(first) in _TOTALS and not any(others)

    def _sound_rows(self, separator: str) -> Iterator[SheetRow]:
        """Yield the rows that hold data, and record a fault for each that is malformed."""
        width = len(self.header.cells)
        if separator == ",":
            # A decimal comma pushes the later cells to the right, and the last may be empty.
            width = max(at for at, cell in enumerate(self.header.cells) if cell.text) + 1
        usual = max(len(self.header.cells), min(len(row.cells) for row in self.rows))
        for row in self.rows:
            first = next((cell.text for cell in row.cells if cell.text), "")
            overflows = any(cell.text for cell in row.cells[width:])
            if row.flaw:
                self.fault(row, row.flaw)
            elif first.startswith("```"):
                self.fault(row, "this is no row of the table; remove the ``` lines around it")
            elif separator and (overflows or (separator == "," and len(row.cells) > usual)):
                remedy = "give each column a header, and put quotes round a cell with the separator"
                self.fault(row, f"{len(row.cells)} cells under {width} headers; {remedy}")
            elif row is self.rows[-1] and len(self.rows) > 1 and self._holds_only_totals(row):
                self.faults.notes.append(f"{self.name}: the last row holds totals, and is not read")
            elif bare_letters(first) in _TOTALS:
                self.fault(row, f"{shown(first)} looks like a row of totals; remove or rename it")
            else:
                yield row
