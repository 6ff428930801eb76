"""Wind and ice on the steel for the fast analysis, and their derivatives by a complex step.

Each is a sum over *channels* of a node's *exposure*, which follows the design, times a load case's
*pressure*, which does not. Each thickness of ice that meets wind has two channels: Gt·S·C seen
along x and along y, in m². The ice's weight has the last two: length, and length times width.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from towerray.mechanics.fast.factor_kernels import node_vectors, store_node
from towerray.mechanics.fast.jit.kernels import kernel, with_fixed_types
from towerray.mechanics.fast.jit.vectors import LANES
from towerray.mechanics.fast.layout import Placement, Unsigned, place_of, unsigned
from towerray.mechanics.fast.truss_kernels import ExposureDerivatives, add_exposed, place_nodes
from towerray.mechanics.ice import sleeve_weights
from towerray.model import COMPLEX_STEP, Floats, Indices, Problem, complex_steps
from towerray.model.loading import BodyWind, Curve
from towerray.model.structure import Structure

NO_EXPOSURES = ExposureDerivatives(np.zeros((0, 0, 0)), np.zeros((0, 0, LANES)))


class _Steel(NamedTuple):
    """The *parts* that take load: the faces, and then the `singles`."""

    bars: Unsigned  # (members, 3): both ends, and the group
    axis: Indices
    corners: Unsigned  # (faces, 2, 4): the outline, and the nodes behind it
    member_start: Unsigned
    members: Indices
    singles: Indices  # the members that carry ice, or take wind by themselves
    uncovered: Floats
    gust: Floats  # (pieces, 5): where each starts and ends, and its factors of x², x and 1
    drag: Floats  # likewise
    open_drag: float  # at no solidity
    gust_growth: float
    least: float  # of Gt·C
    ground: float
    layers: Floats  # the thicknesses of ice that meet wind, in metres
    has_ice: bool


@kernel
def _at_least(steel: _Steel, coefficient: Any) -> Any:
    """Return Gt·C, or the load code's least."""
    if coefficient.real < steel.least:
        return 0 * coefficient + steel.least
    return coefficient


@kernel
def _piece_at(pieces: Floats, x: float) -> int:
    """Return the piece of a curve that holds x, or else the nearest."""
    piece = 0
    while piece < len(pieces) - 1 and x > pieces[piece, 1]:
        piece += 1
    return piece


@kernel
def _gust(steel: _Steel, z: Any) -> Any:
    """Return Gt at a level in metres."""
    height, curve = z - steel.ground, steel.gust
    piece = _piece_at(curve, height.real)
    lowest, highest = curve[piece, 0], curve[piece, 1]
    beyond = 0 * height + 1
    if height.real > highest:
        beyond = np.exp(steel.gust_growth * np.log(height / highest))
    if not lowest <= height.real <= highest:
        height = 0 * height + min(max(height.real, lowest), highest)
    return ((curve[piece, 2] * height + curve[piece, 3]) * height + curve[piece, 4]) * beyond


@kernel
def _seen_length(steel: _Steel, points: Any, member: int, axis: int) -> Any:
    """Return a member's length as it is seen along an axis."""
    first, second = 3 * steel.bars[member, 0], 3 * steel.bars[member, 1]
    u = points[second + 1 - axis] - points[first + 1 - axis]
    z = points[second + 2] - points[first + 2]
    return np.sqrt(u * u + z * z)


@kernel
def _corner(steel: _Steel, points: Any, face: int, corner: int) -> Any:
    """Return twice the signed area of the triangle at one corner of a face's outline."""
    across, outline = 1 - steel.axis[face], steel.corners[face, 0]
    own, ahead, last = 3 * outline[corner], 3 * outline[(corner + 1) % 4], 3 * outline[corner - 1]
    u, z = points[own + across], points[own + 2]
    return (points[ahead + across] - u) * (points[last + 2] - z) - (points[ahead + 2] - z) * (
        points[last + across] - u
    )


@kernel
def _expose_face(steel: _Steel, face: int, points: Any, widths: Any, exposures: Any) -> None:
    """Add one face's effective area Gt·S·C, in m², to the `exposures` of its nodes.

    S is the members' projected length times their iced width, Gt the gust factor at the face's
    centroid, and C the drag coefficient at its solidity. Half goes to the outline and half to the
    nodes behind it. A face of no area writes NaN.
    """
    axis, curve = steel.axis[face], steel.drag
    bare = length = height = zero = 0 * widths[0]
    for member in steel.members[steel.member_start[face] : steel.member_start[face + 1]]:
        seen = _seen_length(steel, points, member, axis)
        length += seen
        bare += seen * widths[steel.bars[member, 2]]
    doubled = _corner(steel, points, face, 0) + _corner(steel, points, face, 2)
    if doubled == 0:
        exposures[steel.corners[face, 0, 2], 0] = np.nan
        return
    for corner in range(4):
        share = (_corner(steel, points, face, corner) / doubled + 1) / 6
        height += share * points[3 * steel.corners[face, 0, corner] + 2]
    gust = _gust(steel, height)
    for layer, ice in enumerate(steel.layers):
        solid = bare + 2 * ice * length
        solidity = solid / doubled * (2 * np.sign(doubled.real))
        piece = _piece_at(curve, solidity.real)
        if solidity.real > curve[piece, 1]:
            solidity = zero + curve[piece, 1]
        elif solidity.real < curve[piece, 0]:
            solidity = zero + curve[piece, 0]
        drag = (curve[piece, 2] * solidity + curve[piece, 3]) * solidity + curve[piece, 4]
        coefficient = _at_least(steel, gust * drag)
        for corner in range(4):
            half = solid * coefficient * (_corner(steel, points, face, corner) / doubled + 1) / 12
            for side in range(2):
                exposures[steel.corners[face, side, corner], 2 * layer + axis] += half


@kernel
def _expose_member(steel: _Steel, member: int, points: Any, widths: Any, exposures: Any) -> None:
    """Add one member's ice, and its wind outside every face, to the `exposures` of its ends."""
    first, second = steel.bars[member, 0], steel.bars[member, 1]
    width = widths[steel.bars[member, 2]]
    if steel.has_ice:
        squared = 0 * width
        for axis in range(3):
            span = points[3 * second + axis] - points[3 * first + axis]
            squared += span * span
        half = np.sqrt(squared) / 2
        for node in (first, second):
            exposures[node, -2] += half
            exposures[node, -1] += half * width
    for axis in range(2):
        if not steel.uncovered[member, axis]:
            continue
        gust = _gust(steel, (points[3 * first + 2] + points[3 * second + 2]) / 2)
        seen = steel.uncovered[member, axis] * _seen_length(steel, points, member, axis)
        half = seen * _at_least(steel, gust * steel.open_drag / 2) / 2
        for layer, ice in enumerate(steel.layers):
            for node in (first, second):
                exposures[node, 2 * layer + axis] += half * (width + 2 * ice)


@kernel
def _expose(steel: _Steel, parts: Indices, points: Any, widths: Any, exposures: Any) -> None:
    """Set `exposures`, of shape (nodes, channels), to those of some parts. All may be complex."""
    exposures.fill(0)
    faces = len(steel.axis)
    for part in parts:
        if part < faces:
            _expose_face(steel, part, points, widths, exposures)
        else:
            _expose_member(steel, steel.singles[part - faces], points, widths, exposures)


@kernel
def _apply(
    placement: Placement,
    steel: _Steel,
    buffers: tuple[Indices, Floats, Floats, Floats, Floats, Floats],
    expanded: Floats,
    widths: Floats,
) -> None:
    """Set the loads of every bundle to the given loads plus this design's wind and ice."""
    parts, points, exposures, pressures, given, loads = buffers
    place_nodes(placement, expanded, points)
    _expose(steel, parts, points, widths, exposures)
    for index in range(len(loads)):
        for node in range(len(exposures)):
            store_node(loads[index], node, *node_vectors(given[index], node))
        add_exposed(exposures, pressures[index], loads[index])


@kernel
def _differentiate(
    steel: _Steel,
    changed: tuple[Unsigned, Indices],
    parameters: Indices,
    points: Any,
    widths: Any,
    stepped: Any,
    out: Floats,
) -> None:
    """Write the exposures' derivatives to each of `parameters` into a row of `out`.

    `changed` holds the parts that each parameter changes, as a sparse matrix's rows. `points` has a
    stepped row for each geometry variable, then an unstepped one. `stepped` is room to work in.
    """
    start, parts = changed
    variables = len(points) - 1
    for line, parameter in enumerate(parameters):
        own = parts[start[parameter] : start[parameter + 1]]
        if not len(own):
            continue
        group = parameter - variables - len(widths)
        if group >= 0:
            widths[group] += 1j * COMPLEX_STEP
        _expose(steel, own, points[min(parameter, variables)], widths, stepped)
        if group >= 0:
            widths[group] = widths[group].real
        for node in range(stepped.shape[0]):
            for channel in range(stepped.shape[1]):
                out[line, node, channel] = stepped[node, channel].imag * (1 / COMPLEX_STEP)


class ExposedLoads:
    """Keeps the wind and ice on the steel in an engine's `loads` in step with the design.

    `loads` has the shape (bundles, 3 * nodes, LANES), and must hold only the given loads at first.
    `pressures` are the `channel_pressures`, in bundles.
    This is the kernel twin of `wind.wind_loads` and `ice.ice_loads`.
    """

    def __init__(self, problem: Problem, loads: Floats, pressures: Floats) -> None:
        self._problem, self._placement, self._pressures = problem, place_of(problem), pressures
        self._steel = steel = _steel_of(problem)
        self._changed = _changed_parts(problem.structure, steel)
        self._shape = len(problem.structure.origin), self._pressures.shape[1] // 3
        parts = np.arange(len(steel.axis) + len(steel.singles))
        points, exposures = np.zeros(problem.structure.origin.size), np.zeros(self._shape)
        self._buffers = (parts, points, exposures, self._pressures, loads.copy(), loads)
        self._apply = with_fixed_types(_apply)

    def apply(self, expanded: Floats, widths: Floats) -> None:
        """Rewrite the loads for these free and derived variables, and widths in metres."""
        widths = np.ascontiguousarray(widths, float)
        self._apply(self._placement, self._steel, self._buffers, expanded, widths)

    def derivatives(
        self, values: Floats, widths: Floats, parameters: Indices
    ) -> ExposureDerivatives:
        """Differentiate the exposures to some of the variables, the areas and the widths."""
        structure = self._problem.structure
        expanded = structure.variables.expand(np.vstack([complex_steps(values), values]))
        points = (structure.placement @ expanded.T).T + structure.origin.ravel()
        points = np.ascontiguousarray(points)
        stepped, out = np.zeros(self._shape, complex), np.zeros((len(parameters), *self._shape))
        _differentiate(self._steel, self._changed, parameters, points, widths + 0j, stepped, out)
        return ExposureDerivatives(out, self._pressures)


def _steel_of(problem: Problem) -> _Steel:
    structure, loading = problem.structure, problem.loading
    wind = loading.wind
    if not (wind and wind.pressures.any()):
        wind = BodyWind.none(len(structure.ends), len(loading.loads))
    has_ice = bool(loading.ice and loading.ice.unit_weights.any())
    return _Steel(
        unsigned(np.column_stack([structure.ends, structure.member_group])),
        wind.axis.copy(),
        unsigned(np.stack([wind.outline, wind.behind], axis=1)),
        unsigned(wind.member_start),
        wind.members.copy(),
        np.flatnonzero(wind.uncovered.any(axis=1) | has_ice),
        wind.uncovered.copy(),
        _pieces(wind.gust),
        _pieces(wind.drag),
        float(wind.drag.at(0)),
        float(wind.gust.growth),
        float(wind.least_coefficient),
        wind.ground,
        np.unique(loading.ice_thicknesses[wind.pressures.any(axis=(1, 2))]),
        has_ice,
    )


def _pieces(curve: Curve) -> Floats:
    return np.column_stack([curve.edges[:-1], curve.edges[1:], curve.pieces])


def channel_pressures(problem: Problem) -> Floats:
    """Return the force on each unit of exposure, as (load cases, 3 * channels)."""
    count, steel = len(problem.loading.loads), _steel_of(problem)
    channels = [np.zeros((count, 0, 3))]
    if problem.loading.wind:
        for ice in steel.layers:
            has_it = problem.loading.ice_thicknesses == ice
            channels.append(problem.loading.wind.pressures * has_it[:, None, None])
    if problem.loading.ice and steel.has_ice:
        down = -np.eye(3)[problem.structure.dimensions - 1]
        channels.append(sleeve_weights(problem.loading.ice)[:, :, None] * down)
    return np.concatenate(channels, axis=1).reshape(count, -1)


def _changed_parts(structure: Structure, steel: _Steel) -> tuple[Unsigned, Indices]:
    """Return the parts that each parameter changes, as the rows of a sparse matrix."""
    faces, singles = len(steel.axis), len(steel.singles)
    own_faces = np.repeat(np.arange(faces), np.diff(steel.member_start))
    parts = np.append(own_faces, faces + np.arange(singles))
    first, second, groups = steel.bars[np.append(steel.members, steel.singles)].T

    def touching(rows: Any, columns: Any, count: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (count, faces + singles))

    nodes = np.concatenate([first, second, steel.corners[:, 0].ravel()])
    their_parts = np.concatenate([parts, parts, np.repeat(np.arange(faces), 4)])
    by_node = touching(nodes, their_parts, len(structure.origin))
    moved = abs(structure.placement) @ structure.variables.dependence()
    moved = moved.reshape(len(structure.origin), 3, -1).any(axis=1)
    by_variable = sparse.csr_array(moved.T, dtype=float) @ by_node
    by_width = touching(groups, parts, len(structure.group_names))
    by_area = sparse.csr_array(by_width.shape)
    changed = sparse.vstack([by_variable, by_area, by_width], format="csr")
    return unsigned(changed.indptr), changed.indices.astype(np.int64)
