"""Goes through a STAAD file's commands, and hands each record to the reader of its block."""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from itertools import islice
from pathlib import Path

from towerray.files.decoding import read_text
from towerray.files.faults import MOST_SHOWN, Faults, shown
from towerray.files.input_limits import MOST_VALUES
from towerray.files.staad import StaadRecord, padded, records, repeats
from towerray.importers.staad import geometry, loads
from towerray.importers.staad.design import DesignReader
from towerray.importers.staad.loads import read_member_load
from towerray.importers.staad.model import StaadCase, StaadModel, TooLarge
from towerray.importers.staad.properties import PropertyReader
from towerray.importers.staad.stages import AnalysisStages
from towerray.model.units import METRES, NEWTONS

RecordReader = Callable[[StaadRecord], None]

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


def read_model(path: Path) -> StaadModel:
    """Read a STAAD file. Raises InputError with the faults of all its records."""
    parser, faults = _Parser(), Faults(str(path))
    text = read_text(path)
    if next(islice(re.finditer(r"[^\s;]+|[;\n]", text), MOST_VALUES, None), None):
        cause = f"more than the limit of {MOST_VALUES:,} words and line ends"
        faults.stop((), f"{cause}; make the model smaller")
    found = records(text)
    first = next(found, None)
    if first is None or not re.match("STA(AD)?$|ASTRA$", first.words[0]):
        faults.stop((), "this is not a STAAD input file, whose first word is STAAD; check the path")
    kind = padded(first.words, 2)[1][:3]
    if kind == "FLO":
        faults.stop(
            (), "a FLOOR model works by bending; import a truss or a space frame", first.line
        )
    parser.model.is_plane, parser.model.is_truss = kind == "PLA", kind == "TRU"
    for record in found:
        is_in_geometry = isinstance(parser.reader, geometry.JointReader | geometry.MemberReader)
        is_in_geometry |= not parser.model.members
        if faults.found and is_in_geometry and not _DATA.match(" ".join(record.words[:2])):
            break  # whatever names the faulty joints or members would be a fault too
        try:
            parser.read(record)
        except ValueError as error:
            faults.add((), str(error), record.line)
            if parser.reader is _stray:
                parser.reader = _skip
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


def _skip(record: StaadRecord) -> None:
    """Reads the records under a command that has been named as left out."""


def _stray(record: StaadRecord) -> None:
    raise ValueError(f"{shown(record.text)} stands under no command that takes data; add one")


class _Mode(Enum):
    """What a command that we do not know is taken for."""

    LOADS = auto()  # a load of the open case, or else an unread command
    GENERATOR = auto()  # a part of the definition of a load generator
    DESIGN = auto()  # a design parameter


class _Parser:
    """Each method that takes a command's record returns the reader of the records under it."""

    def __init__(self) -> None:
        self.model = StaadModel()
        self.properties = PropertyReader(self.model)
        self.reader: RecordReader = _stray
        self.opening: StaadRecord | None = None  # of a block that runs until END
        self.case: StaadCase | None = None
        self.mode = _Mode.LOADS
        self.stages = AnalysisStages(self.model)
        self.design = DesignReader(self.model, self.properties)
        self.is_finished = self.has_length_unit = self.has_force_unit = False
        actions: dict[str, Callable[[StaadRecord], RecordReader]] = {
            "FIN": self.finish,
            "SET Z UP": self.set_z_up,
            "JOI COO": lambda record: self.block(geometry.JointReader(self.model), 2, record),
            "MEM INC": lambda record: self.block(geometry.MemberReader(self.model), 2, record),
            "DEL MEM": self.delete_members,
            "STA GRO": partial(self.open, geometry.GroupReader(self.model)),
            "STA USE": partial(self.open, self.properties.user_table),
            "DEF MAT": partial(self.open, self.properties.material_definition),
            "DEF REF|END DEF": lambda _: _stray,
            "STA CON|DEF ENV|DEF MEM ATT": partial(self.open, _skip),
            "MEM PRO": self.member_properties,
            "CONS": self.constants,
            "MEM TRU": partial(self.member_list, self.model.trusses),
            "MEM TEN|MEM CAB": partial(self.member_list, self.model.ties),
            "MEM REL": self.releases,
            "INA MEM": partial(self.member_list, self.stages.inactive),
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

    def read(self, record: StaadRecord) -> None:
        """Carry out a command, or hand a record of data to the reader in force."""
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
        """Whether a record that starts so is data under the last command."""
        if self.reader == self.constant and _CONSTANT.match(head):
            return True
        return bool(self.opening or _DATA.match(head))

    def command(self, record: StaadRecord, head: str) -> RecordReader:
        """Carry out a command, and return the reader of the records under it."""
        for pattern, action in self.commands:
            if pattern.match(head):
                if self.mode is _Mode.GENERATOR:
                    self.mode = _Mode.LOADS
                return action(record)
        if _HARMLESS.match(head):
            return _stray
        if _CHANGES_THE_STRUCTURE.match(head):
            self.model.pass_over(record, record.command)
        elif self.mode is _Mode.DESIGN:
            self.design.parameter(record)
        elif self.mode is _Mode.LOADS:
            return self.load_or_unknown(record, head)
        return _skip

    def load_or_unknown(self, record: StaadRecord, head: str) -> RecordReader:
        """Start a load of the open case, or record a command that is not read."""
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

    def set_units(self, record: StaadRecord) -> None:
        """Read UNIT, which may stand anywhere."""
        for word in record.words[1:]:
            if word[:2] in _METRES:
                self.model.metres = _METRES[word[:2]]
                self.has_length_unit |= not self.model.joints
            elif word[:2] in _NEWTONS:
                self.model.newtons = _NEWTONS[word[:2]]
                self.has_force_unit |= not self.model.force_unit
            else:
                raise ValueError(f"{shown(word)} is not a unit; write as in UNIT METER KN")

    def finish(self, record: StaadRecord) -> RecordReader:
        """FINISH."""
        self.is_finished = True
        return _skip

    def set_z_up(self, record: StaadRecord) -> RecordReader:
        """SET Z UP."""
        self.model.is_z_up = True
        return _stray

    def open(self, reader: RecordReader, record: StaadRecord) -> RecordReader:
        """Start a block that runs until END."""
        self.opening = record
        return reader

    def delete_members(self, record: StaadRecord) -> RecordReader:
        """DELETE MEMBER, which is applied to every load case."""
        for member in self.model.whole_list("member", record.words[2:]):
            self.model.members.pop(member, None)
        if self.model.cases:
            self.model.doubt(
                "the deleted members are left out of the earlier load cases too; import those "
                "cases from a copy of the model that keeps them",
                record,
            )
        return _stray

    def member_properties(self, record: StaadRecord) -> RecordReader:
        """MEMBER PROPERTY, with the country of its tables."""
        self.properties.country = " ".join(record.words[2:])
        return self.stages.noting("MEMBER PROPERTY", self.properties.member_property)

    def block(self, reader: RecordReader, length: int, record: StaadRecord) -> RecordReader:
        """The reader of the records under a command of `length` words."""
        for word in record.words[length:]:
            if not _HARMLESS_OPTIONS.match(word):
                self.model.pass_over(record, " ".join(record.words))
        return reader

    def constants(self, record: StaadRecord) -> RecordReader:
        """CONSTANTS."""
        return self.block(self.constant, 1, record)

    def constant(self, record: StaadRecord) -> None:
        """Read one record under CONSTANTS."""
        if not _CONSTANT.match(record.words[0]):
            _stray(record)
        self.stages.noting("CONSTANTS", self.properties.constant)(record)

    def releases(self, record: StaadRecord) -> RecordReader:
        """MEMBER RELEASE."""
        read = partial(geometry.read_release, self.model)
        return self.block(self.stages.noting("MEMBER RELEASE", read), 2, record)

    def member_list(self, members: set[int], record: StaadRecord) -> RecordReader:
        """A command such as MEMBER TRUSS, whose lists are added to `members`."""

        def read(data: StaadRecord) -> None:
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

        reader: RecordReader = read
        if members is self.model.ties:
            reader = self.stages.noting("MEMBER TENSION", read)
        if record.words[2:]:
            reader(record._replace(words=record.words[2:]))
        return reader

    def supports(self, record: StaadRecord) -> RecordReader:
        """SUPPORTS."""
        return self.stages.noting("SUPPORTS", partial(geometry.read_support, self.model))

    def load_case(self, record: StaadRecord) -> RecordReader:
        """LOAD, which opens a case."""
        self.mode = _Mode.LOADS
        self.case = StaadCase("", "")  # which takes the loads of a faulty heading
        self.case = loads.new_case(self.model, record)
        self.stages.unsolved.append(self.case)
        return _stray

    def combination(self, record: StaadRecord) -> RecordReader:
        """LOAD COMB. Only a plain sum is read."""
        self.case, self.mode = None, _Mode.LOADS
        case = loads.new_case(self.model, record)
        case.is_sum = True
        if record.words[2] in ("SRSS", "ABS"):
            self.model.leave_out(case, record, f"LOAD COMB {record.words[2]}")
            return _skip
        return partial(loads.read_parts, self.model, case)

    def load_list(self, record: StaadRecord) -> RecordReader:
        """LOAD LIST."""
        self.design.load_list(record)
        return _stray

    def analysis(self, record: StaadRecord) -> RecordReader:
        """PERFORM ANALYSIS, or another kind of analysis."""
        if not _USUAL_ANALYSIS.match(" ".join(record.words[:2])):
            self.model.pass_over(record, record.command)
        self.stages.analyse()
        self.case = None
        return _stray

    def change(self, record: StaadRecord) -> RecordReader:
        """CHANGE, which comes between two analyses."""
        self.case, self.mode = None, _Mode.LOADS
        self.stages.change()
        return _stray

    def design_command(self, read: RecordReader, record: StaadRecord) -> RecordReader:
        """PARAMETER, CODE, CHECK CODE or SELECT, after which design parameters follow."""
        self.case, self.mode = None, _Mode.DESIGN
        read(record)
        return _stray

    def close(self) -> None:
        """Settle what only the whole file tells."""
        if not (self.has_length_unit and self.has_force_unit):
            self.model.doubt(
                "no UNIT comes before the first joint or load, so feet or kips are taken; confirm "
                "`units`, or add UNIT to the model and import it again"
            )
        self.model.unlisted_cases = self.design.unlisted_cases()
        self.stages.close()

    def definition(self, record: StaadRecord) -> RecordReader:
        """A generator of wind, earthquake or moving loads. The cases that use it name it again."""
        self.case, self.mode = None, _Mode.GENERATOR
        self.model.pass_over(record, record.command)
        return _skip
