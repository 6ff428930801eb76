"""A small solver that reads an exported STAAD file, and follows the reference manual's rules.

It shares no code with towerray. A weak spring is added only where a pivot falls below 1e-9 of its
diagonal. Under MEMBER TENSION every compressed member is switched off at once. An INACTIVE member
has neither stiffness nor weight, until the next CHANGE.
"""

import re

import numpy as np

LEAST_PIVOT = 1e-9
HEADINGS = (
    "JOINT COORDINATES|MEMBER INCIDENCES|START GROUP|START USER|MEMBER PROPERTY|DEFINE MATERIAL|"
    "CONSTANTS|MEMBER TRUSS|MEMBER TENSION|SUPPORTS|JOINT LOAD|REPEAT LOAD|PARAMETER"
)
PASSED_OVER = "STAAD|INPUT WIDTH|UNIT|END|PRINT|LOAD LIST ALL|FINISH"


def members_in(words):
    text = " ".join(words)
    spans = re.findall(r"(\d+)(?: TO (\d+))?", text)
    return [m for first, last in spans for m in range(int(first), int(last or first) + 1)]


class Model:
    """`forces` maps each load number to the members' forces, in the file's units."""

    def __init__(self, text):
        self.points, self.ends, self.areas, self.table, self.fixed = {}, {}, {}, {}, {}
        self.material, self.lengths = {}, {"LY": {}, "LZ": {}}
        self.truss, self.tension, self.inactive = set(), set(), set()
        self.cases, self.sums, self.forces = {}, {}, {}
        self.most_cases, self.analyses, self.block = None, 0, ""
        self.is_plane = text.startswith("STAAD PLANE")
        for line in text.replace(" -\n", " ").splitlines():
            if not line.startswith("*") and not re.match(PASSED_OVER, line):
                self.command(line, line.split())

    def command(self, line, words):
        if heading := re.match(HEADINGS, line):
            self.block = heading[0]
        elif line.startswith("SET NL"):
            self.most_cases = int(words[2])
        elif line.startswith("INACTIVE MEMBER"):
            assert not self.tension, "the manual forbids INACTIVE beside MEMBER TENSION"
            self.inactive |= set(members_in(words))
        elif line == "CHANGE":
            self.inactive = set()
        elif line == "PERFORM ANALYSIS":
            self.analyse()
        elif line.startswith("LOAD COMB"):
            assert not self.tension, "the manual forbids LOAD COMB beside MEMBER TENSION"
            self.block, self.case = "COMB", int(words[2])
        elif words[0] == "LOAD":
            self.case = int(words[1])
            self.cases[self.case] = np.zeros(3 * len(self.points) + 1)  # the last is SELFWEIGHT
        elif words[0] == "SELFWEIGHT":
            self.cases[self.case][-1] += float(words[2])
        else:
            self.record(words)

    def record(self, words):
        block = self.block
        if block == "JOINT COORDINATES":
            self.points[int(words[0])] = np.array(words[1:], float)
        elif block == "MEMBER INCIDENCES":
            self.ends[int(words[0])] = int(words[1]), int(words[2])
        elif block == "START USER" and len(words) == 1:
            assert re.fullmatch("[A-Z0-9]{1,36}", words[0])
            self.section = words[0]
        elif block == "START USER" and words[0] != "TABLE":
            assert len(words) == 16 and np.isfinite(np.array(words, float)).all()
            self.table[self.section] = float(words[0])
        elif block == "MEMBER PROPERTY":
            at = words.index("PRIS" if "PRIS" in words else "UPTABLE")
            area = float(words[at + 2]) if "PRIS" in words else self.table[words[at + 2]]
            self.areas |= dict.fromkeys(members_in(words[:at]), area)
        elif block == "DEFINE MATERIAL" and words[0] in ("E", "DENSITY"):
            self.material[words[0]] = float(words[1])
        elif block in ("MEMBER TRUSS", "MEMBER TENSION"):
            (self.truss if block == "MEMBER TRUSS" else self.tension).update(members_in(words))
        elif block == "SUPPORTS":
            self.fixed[int(words[0])] = [f"F{axis}" not in words for axis in "XYZ"]
        elif block == "JOINT LOAD":
            for name, force in zip(words[1::2], words[2::2], strict=True):
                self.cases[self.case][self.place(int(words[0]))["XYZ".index(name[1])]] += float(
                    force
                )
        elif block == "REPEAT LOAD":
            self.cases[self.case] += float(words[1]) * self.cases[int(words[0])]
        elif block == "COMB":
            self.sums[self.case] = int(words[0]), float(words[1])
        elif block == "PARAMETER" and words[0] != "CODE":
            self.lengths[words[0]] |= dict.fromkeys(members_in(words[3:]), float(words[1]))

    def place(self, joint):
        return 3 * list(self.points).index(joint) + np.arange(3)

    def analyse(self):
        self.analyses += 1
        assert self.analyses == 1 or len(self.cases) <= self.most_cases, "SET NL is too small"
        assert self.truss | self.tension == set(self.ends), "the others would be beams"
        assert max([*self.cases, *self.sums]) < 100_000
        stretch = np.zeros((len(self.ends), 3 * len(self.points)))
        lengths = np.zeros(len(self.ends))
        for row, (start, end) in enumerate(self.ends.values()):
            along = self.points[end] - self.points[start]
            lengths[row] = np.linalg.norm(along)
            stretch[row, self.place(start)] = -along / lengths[row]
            stretch[row, self.place(end)] = along / lengths[row]
        areas = np.array([self.areas[m] * (m not in self.inactive) for m in self.ends])
        weight = np.zeros(stretch.shape[1])
        for ends, volume in zip(self.ends.values(), areas * lengths, strict=True):
            weight[[self.place(joint)[1] for joint in ends]] += (
                self.material["DENSITY"] * volume / 2
            )
        is_free = ~np.array([self.fixed.get(joint, [False] * 3) for joint in self.points])
        is_free[:, 2] &= not self.is_plane
        free = np.flatnonzero(is_free)
        stiffness = self.material["E"] * areas / lengths
        for case in self.cases.keys() - self.forces.keys():
            load = self.cases[case][:-1] + self.cases[case][-1] * weight
            self.forces[case] = self.settled(stretch[:, free], stiffness.copy(), load[free])
        for case, (part, factor) in self.sums.items():
            self.forces[case] = factor * self.forces[part]

    def settled(self, stretch, stiffness, load):
        is_tie = np.isin(list(self.ends), list(self.tension))
        while True:
            forces = stiffness * (stretch @ displacements(stretch.T * stiffness @ stretch, load))
            if not (is_tie & (forces < 0)).any():
                break
            stiffness[is_tie & (forces < 0)] = 0
        left_over = abs(stretch.T @ forces - load).max()
        assert left_over <= 1e-6 * abs(load).max(), "unstable: a weak spring carries load"
        return forces


def displacements(matrix, load):
    """Gauss elimination in the joints' order, with a weak spring at each pivot that vanishes."""
    diagonal, load = matrix.diagonal().copy(), load.copy()
    spring = 1e-6 * diagonal.max()
    for at in range(len(load)):
        if matrix[at, at] <= LEAST_PIVOT * diagonal[at]:
            matrix[at, at] += spring
        below = at + 1 + np.flatnonzero(matrix[at + 1 :, at])
        shares = matrix[below, at] / matrix[at, at]
        matrix[np.ix_(below, below)] -= np.outer(shares, matrix[at, below])
        load[below] -= shares * load[at]
    return np.linalg.solve(np.triu(matrix), load)
