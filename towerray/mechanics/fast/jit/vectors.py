"""Fixed-width SIMD vectors for kernels.

Numba unrolls a short loop into scalar code before it could vectorise it, so kernels state their
vectors outright. LLVM maps them to whatever registers the processor has. Vectors support `+`, `-`
and `*` with each other and with scalars. Offsets count elements of the flattened array.
"""

import ctypes
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike, NDArray

LANES = 8
CACHE_LINE = 64


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Make an unfilled array that starts on a cache line, so that no vector straddles two."""
    raw = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + CACHE_LINE, np.uint8)
    address = ctypes.addressof(ctypes.c_char.from_buffer(raw.data))  # `raw.ctypes` is slower
    return np.ndarray(shape, dtype, raw.data, -address % CACHE_LINE)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Make an array of zeros that starts on a cache line."""
    zeros = aligned_empty(shape, dtype)
    zeros.fill(0)
    return zeros


class Vector(types.Type):
    """The Numba type of `width` numbers that are computed on together."""

    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Vector({dtype}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.width))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    offset = context.cast(builder, args[1], signature.args[1], types.intp)
    pointer_type = context.get_value_type(vector).as_pointer()
    return builder.bitcast(builder.gep(data, [offset]), pointer_type)


def _loader(width: int) -> Any:
    """Make `load(array, offset)`, which reads `width` consecutive numbers as a vector.

    The array must be contiguous. No bounds are checked.
    """

    def load(_: Any, array: Any, offset: Any) -> Any:
        vector = Vector(array.dtype, width)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, signature, args, vector)
            return builder.load(address, align=4, typ=context.get_value_type(vector))

        return vector(array, offset), emit

    return intrinsic(load)


def _store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write a vector into a contiguous array of its type, at a flat offset that is not checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=4)

    return types.void(array, offset, vector), emit


def _spread(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    """The value itself if it is a vector, or else the scalar in every lane."""
    if isinstance(kind, Vector):
        return value
    blank = ir.Constant(context.get_value_type(vector), ir.Undefined)
    scalar = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(blank, scalar, ir.Constant(ir.IntType(32), 0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), vector.width), None)
    return builder.shuffle_vector(first, blank, zeros)


def _lanewise(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """Make a function that combines two vectors, or a vector and a scalar, lane by lane."""

    def apply(_: Any, left: Any, right: Any) -> Any:
        vector = left if isinstance(left, Vector) else right

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            first = _spread(context, builder, args[0], left, vector)
            return combine(builder, first, _spread(context, builder, args[1], right, vector))

        return vector(left, right), emit

    return intrinsic(apply)


def _define_operator(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    """Give vectors an arithmetic operator. LLVM may fuse a product and a sum into one rounding."""
    apply = _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))

    def implementation(left, right):  # type: ignore[no-untyped-def]  # Numba compares signatures
        if isinstance(left, Vector) or isinstance(right, Vector):
            return lambda left, right: apply(left, right)
        return None

    overload(symbol)(implementation)


def _reducer(name: str) -> Any:
    """Make a function that returns a vector's least or greatest lane. No lane may be NaN."""

    def reduce(_: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            kind = ir.FunctionType(args[0].type.element, [args[0].type])
            symbol = f"llvm.vector.reduce.{name}.v{vector.width}f{vector.dtype.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, kind, symbol)
            return builder.call(function, args, fastmath=["nnan", "nsz"])

        return vector.dtype(vector), emit

    return intrinsic(reduce)


def _root(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        symbol = f"llvm.sqrt.v{vector.width}f{vector.dtype.bitwidth}"
        kind = ir.FunctionType(args[0].type, [args[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), args)

    return vector(vector), emit


def _first_lane_equal(_: Any, vector: Any, scalar: Any) -> Any:
    """Return the index of the first lane that equals `scalar`, or 0 if none does."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wanted = _spread(context, builder, args[1], scalar, vector)
        bits = builder.bitcast(
            builder.fcmp_ordered("==", args[0], wanted), ir.IntType(vector.width)
        )
        lane = builder.cttz(bits, ir.Constant(ir.IntType(1), 0))
        # With NaN no lane matches; the answer must still be a lane.
        in_range = builder.and_(lane, ir.Constant(lane.type, vector.width - 1))
        return builder.zext(in_range, context.get_value_type(types.intp))

    return types.intp(vector, scalar), emit


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")

load: Any = _loader(LANES)
load4: Any = _loader(4)
store: Any = intrinsic(_store)
larger: Any = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
root: Any = intrinsic(_root)  # the square root of each lane
least: Any = _reducer("fmin")
greatest: Any = _reducer("fmax")
first_lane_equal: Any = intrinsic(_first_lane_equal)
