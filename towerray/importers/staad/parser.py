"""Goes through a STAAD file's commands, and hands each record to the reader of its block."""

import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

from towerray.files.decoding import read_text
from towerray.files.faults import MOST_SHOWN, Faults, shown
from towerray.files.input_limits import MOST_VALUES
from towerray.importers.staad import geometry, loads
from towerray.importers.staad.design import Design
from towerray.importers.staad.member_loads import read_member_load
from towerray.importers.staad.model import Case, Model, TooLarge
from towerray.importers.staad.properties import Properties
from towerray.importers.staad.records import Record, records, repeats
from towerray.model.units import METRES, NEWTONS

Reader = Callable[[Record], None]

# STAAD reads only the first letters of a keyword.
_LENGTHS = {"IN": "in", "FT": "ft", "FE": "ft", "FO": "ft", "ME": "m", "CM": "cm", "MM": "mm"}
_METRES = {key: METRES[unit] for key, unit in _LENGTHS.items()} | {"DM": 0.1, "KM": 1e3, "M": 1.0}
_FORCES = {"KI": "kip", "PO": "lbf", "LB": "lbf", "KN": "kN", "DN": "daN", "NE": "N", "N": "N"}
_NEWTONS = {key: NEWTONS[unit] for key, unit in (_FORCES | {"MT": "tf", "KG": "kgf"}).items()}
_NEWTONS["MN"] = 1e6


def _command(pattern: str) -> re.Pattern[str]:
    """Each word of the pattern may go on in more letters."""
    return re.compile(pattern.replace(" ", r"\S* "))


_DATA = re.compile(r"[-+.,_0-9]|ALL\b|R[0-9]|REP\w* (ALL|[0-9])|[XYZ](\b|RA)")
_CONSTANT = re.compile(r"E\b|G\b|MAT|DEN|POI|ALP|BET|C?DAM|REF\b|REFJT|REFVEC")
_HARMLESS = _command(
    "INP WID|INP NOD|OUT WID|PRIN|PAGE|PLOT|DRAW|SECT|STE TAK|STE MEM|CUT OFF|IGN LIS"
    "|SET (NL|ITE|ECH|RUN|PRI|NOW|DAT|CON|SHE|DIS|Y UP)"
)
_CHANGES_THE_STRUCTURE = _command("INA|MEM COM|MEM OFF|ELE INC|SLA|DEP|DEL|SET |SPR")
# A design code's stability check covers second order and buckling.
_USUAL_ANALYSIS = _command("PER ANA|PER BUC|PDE|NON")
_HARMLESS_OPTIONS = re.compile("NOC|CAR")  # NOCHECK and CARTESIAN
_MOVES_JOINTS = _command("JOI COO .*CYL|JTO|PER ROT")


def read_model(path: Path) -> Model:
    parser, faults = _Parser(), Faults(str(path))
    text = read_text(path)
    if next(islice(re.finditer(r"[^\s;]+|[;\n]", text), MOST_VALUES, None), None):
        cause = f"more than the limit of {MOST_VALUES:,} words and line ends"
        faults.stop((), f"{cause}; make the model smaller")
    found = records(text)
    first = next(found, None)
    if first is None or not re.match("STA(AD)?$|ASTRA$", first.words[0]):
        faults.stop((), "this is not a STAAD input file, whose first word is STAAD; check the path")
    kind = first.words[1][:3] if first.words[1:] else ""
    if kind == "FLO":
        faults.stop(
            (), "a FLOOR model works by bending; import a truss or a space frame", first.line
        )
    parser.model.is_plane, parser.model.is_truss = kind == "PLA", kind == "TRU"
    for record in found:
        is_in_geometry = isinstance(parser.reader, geometry.Joints | geometry.Members)
        is_in_geometry |= not parser.model.members
        if faults.found and is_in_geometry and not _DATA.match(" ".join(record.words[:2])):
            break  # whatever names the faulty joints or members would be a fault too
        try:
            parser.read(record)
        except ValueError as error:
            faults.add((), str(error), record.line)
            parser.reader = _skip if parser.reader is _stray else parser.reader
            if isinstance(error, TooLarge) or len(faults.found) >= MOST_SHOWN:
                break
    faults.raise_any()
    if parser.opening:
        faults.stop((), f"{parser.opening.command} has no END; add it", parser.opening.line)
    if not parser.is_finished:
        parser.model.doubt(
            "the file has no FINISH, so it may be cut off; make sure that no load is missing"
        )
    parser.close()
    return parser.model


def _skip(record: Record) -> None:
    """Reads the records under a command that has been named as left out."""


def _stray(record: Record) -> None:
    raise ValueError(f"{shown(record.text)} stands under no command that takes data; add one")


class _Parser:
    def __init__(self) -> None:
        self.model = Model()
        self.properties = Properties(self.model)
        self.reader: Reader = _stray
        self.opening: Record | None = None  # of a block that runs until END
        self.case: Case | None = None
        self.stage = ""  # `definition` of a load generator, or `design`
        self.design = Design(self.model, self.properties)
        self.is_finished = self.has_length_unit = self.has_force_unit = False
        self.inactive: set[int] = set()
        self.unsolved: list[Case] = []
        self.analyses = 0
        # For each command that describes the structure: its records before each analysis
        self.statements: dict[str, dict[int, list[Record]]] = {}
        actions: dict[str, Callable[[Record], Reader]] = {
            "FIN": self.finish,
            "SET Z UP": self.set_z_up,
            "JOI COO": lambda record: self.block(geometry.Joints(self.model), 2, record),
            "MEM INC": lambda record: self.block(geometry.Members(self.model), 2, record),
            "DEL MEM": self.delete_members,
            "STA GRO": partial(self.open, geometry.Groups(self.model)),
            "STA USE": partial(self.open, self.properties.user_table),
            "DEF MAT": partial(self.open, self.properties.material_definition),
            "DEF REF|END DEF": lambda _: _stray,
            "STA CON|DEF ENV|DEF MEM ATT": partial(self.open, _skip),
            "MEM PRO": self.member_properties,
            "CONS": self.constants,
            "MEM TRU": partial(self.member_list, self.model.trusses),
            "MEM TEN|MEM CAB": partial(self.member_list, self.model.ties),
            "MEM REL": self.releases,
            "INA MEM": partial(self.member_list, self.inactive),
            r"SUP\w*$": self.supports,
            "LOA LIS": self.load_list,
            "LOA COM": self.combination,
            "LOA R?[0-9]": self.load_case,
            "LOA GEN": self.definition,
            "(PER|PDE|NON).* ANA|PDE": self.analysis,
            r"CHA\w*$": self.change,
            "PAR": partial(self.design_command, _skip),
            "CHE COD|SEL(E|$)": partial(self.design_command, self.design.check),
            "COD": partial(self.design_command, self.design.code),
            "DEF ": self.definition,
        }
        self.commands = [(_command(pattern), action) for pattern, action in actions.items()]

    def read(self, record: Record) -> None:
        counted = list(map(repeats, record.words))
        self.model.spend(sum(count for count, _ in counted))
        record = record._replace(words=[word for count, word in counted for _ in range(count)])
        head = " ".join(record.words[:6])[:200]
        if self.is_finished:
            self.model.warn(record, "what follows FINISH is not read")
        elif re.match(r"UNI(TS?)?\b", head):
            self.set_units(record)
        elif self.opening and re.match(r"END\b", head):
            self.opening, self.reader = None, _stray
        elif self.is_data(head):
            self.reader(record)
        elif _MOVES_JOINTS.match(head):
            raise ValueError(f"{record.command} is not read; {geometry.WRITE_OUT}")
        else:
            self.reader = _skip  # after a faulty command, its records are no further faults
            self.reader = self.command(record, head)

    def is_data(self, head: str) -> bool:
        if self.reader == self.constant and _CONSTANT.match(head):
            return True
        return bool(self.opening or _DATA.match(head))

    def command(self, record: Record, head: str) -> Reader:
        """Carry out a command, and return the reader of the records under it."""
        for pattern, action in self.commands:
            if pattern.match(head):
                self.stage = "" if self.stage == "definition" else self.stage
                return action(record)
        if _HARMLESS.match(head):
            return _stray
        if _CHANGES_THE_STRUCTURE.match(head):
            self.model.pass_over(record, record.command)
        elif self.stage == "design":
            self.design.parameter(record)
        elif self.stage != "definition":
            return self.load_or_unknown(record, head)
        return _skip

    def load_or_unknown(self, record: Record, head: str) -> Reader:
        readers = {
            "JOI LOA": loads.read_joint_load,
            "MEM LOA": read_member_load,
            "REP LOA|REF LOA": loads.read_parts,
            "SELF": loads.read_self_weight,
        }
        read = next((r for pattern, r in readers.items() if _command(pattern).match(head)), None)
        if self.case is None and read:
            raise ValueError(f"{record.command} is in no load case; write LOAD and a number above")
        if self.case is None:
            self.model.pass_over(record, record.command)
        elif not read:
            self.model.leave_out(self.case, record, record.command)
        elif read is loads.read_self_weight:
            read(self.model, self.case, record)
            return _stray
        elif record.words[2:]:
            raise ValueError(f"{record.command} takes its data on the next line; move it there")
        else:
            return partial(read, self.model, self.case)
        return _skip

    def set_units(self, record: Record) -> None:
        for word in record.words[1:]:
            if word[:2] in _METRES:
                self.model.metres = _METRES[word[:2]]
                self.has_length_unit |= not self.model.joints
            elif word[:2] in _NEWTONS:
                self.model.newtons = _NEWTONS[word[:2]]
                self.has_force_unit |= not self.model.force_unit
            else:
                raise ValueError(f"{shown(word)} is not a unit; write as in UNIT METER KN")

    def finish(self, record: Record) -> Reader:
        self.is_finished = True
        return _skip

    def set_z_up(self, record: Record) -> Reader:
        self.model.is_z_up = True
        return _stray

    def open(self, reader: Reader, record: Record) -> Reader:
        self.opening = record
        return reader

    def delete_members(self, record: Record) -> Reader:
        for member in self.model.whole_list("member", record.words[2:]):
            self.model.members.pop(member, None)
        if self.model.cases:
            self.model.doubt(
                "the deleted members are left out of the earlier load cases too; import those "
                "cases from a copy of the model that keeps them",
                record,
            )
        return _stray

    def member_properties(self, record: Record) -> Reader:
        self.properties.country = " ".join(record.words[2:])
        return partial(self.state, "MEMBER PROPERTY", self.properties.member_property)

    def block(self, reader: Reader, length: int, record: Record) -> Reader:
        """The reader of the records under a command of `length` words."""
        for word in record.words[length:]:
            if not _HARMLESS_OPTIONS.match(word):
                self.model.pass_over(record, " ".join(record.words))
        return reader

    def state(self, command: str, reader: Reader, record: Record) -> None:
        """Read a record that describes the structure, and keep it to compare the analyses."""
        self.statements.setdefault(command, {}).setdefault(self.analyses, []).append(record)
        reader(record)

    def constants(self, record: Record) -> Reader:
        return self.block(self.constant, 1, record)

    def constant(self, record: Record) -> None:
        if not _CONSTANT.match(record.words[0]):
            _stray(record)
        self.state("CONSTANTS", self.properties.constant, record)

    def releases(self, record: Record) -> Reader:
        read = partial(geometry.read_release, self.model)
        return self.block(partial(self.state, "MEMBER RELEASE", read), 2, record)

    def member_list(self, members: set[int], record: Record) -> Reader:
        def read(data: Record) -> None:
            found, rest = self.model.take_list("member", data.words, False)
            members.update(found)
            if rest and not rest[0].startswith("TEN"):
                raise ValueError(
                    f"{shown(rest[0])} does not belong in a list of members; remove it"
                )
            if rest:
                self.model.doubt(
                    "the initial TENSION of cables and trusses is left out; add it to every load "
                    "case as forces on their ends, and allow for it in the members themselves",
                    data,
                )

        reader: Reader = read
        if members is self.model.ties:
            reader = partial(self.state, "MEMBER TENSION", read)
        if record.words[2:]:
            reader(record._replace(words=record.words[2:]))
        return reader

    def supports(self, record: Record) -> Reader:
        return partial(self.state, "SUPPORTS", partial(geometry.read_support, self.model))

    def load_case(self, record: Record) -> Reader:
        self.stage, self.case = "", Case("", "")  # which takes the loads of a faulty heading
        self.case = loads.new_case(self.model, record)
        self.unsolved.append(self.case)
        return _stray

    def combination(self, record: Record) -> Reader:
        self.stage, self.case = "", None
        case = loads.new_case(self.model, record)
        case.is_sum = True
        if record.words[2] in ("SRSS", "ABS"):
            self.model.leave_out(case, record, f"LOAD COMB {record.words[2]}")
            return _skip
        return partial(loads.read_parts, self.model, case)

    def load_list(self, record: Record) -> Reader:
        self.design.load_list(record)
        return _stray

    def analysis(self, record: Record) -> Reader:
        if not _USUAL_ANALYSIS.match(" ".join(record.words[:2])):
            self.model.pass_over(record, record.command)
        self.solve()
        self.case = None
        self.analyses += 1
        return _stray

    def solve(self) -> None:
        self.model.spend(len(self.inactive))
        inactive = frozenset(self.inactive)
        for case in self.unsolved:
            case.inactive = inactive
        self.unsolved = []

    def change(self, record: Record) -> Reader:
        self.case, self.stage = None, ""
        self.inactive.clear()
        return _stray

    def design_command(self, read: Reader, record: Record) -> Reader:
        self.case, self.stage = None, "design"
        read(record)
        return _stray

    def close(self) -> None:
        """Settle what only the whole file tells."""
        self.solve()
        if not (self.has_length_unit and self.has_force_unit):
            self.model.doubt(
                "no UNIT comes before the first joint or load, so feet or kips are taken; confirm "
                "`units`, or add UNIT to the model and import it again"
            )
        self.model.unlisted_cases = self.design.unlisted_cases()
        for command, stages in self.statements.items():
            first = [record.words for record in stages.get(0, [])]
            for stage in stages.values():
                if [record.words for record in stage] != first:
                    self.model.doubt(
                        f"{command} after an analysis is applied to every case; import each "
                        "analysis from a model of its own",
                        stage[0],
                    )

    def definition(self, record: Record) -> Reader:
        """A generator of wind, earthquake or moving loads. The cases that use it name it again."""
        self.case, self.stage = None, "definition"
        self.model.pass_over(record, record.command)
        return _skip
