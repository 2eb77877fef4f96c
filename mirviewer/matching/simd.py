"""Vectors of floats for numba kernels, whose loops LLVM does not keep in registers by itself.

LLVM maps them to whatever the processor has: AVX-512, AVX2, SSE or NEON.
Indices count elements of a contiguous array, whatever its shape, and are not checked.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic, models, register_model

# As many as let the kernel's working set stay in registers. numba's cache tells processors apart.
LANES = 16 if "+avx512f" in (config.CPU_FEATURES or codegen.get_host_cpu_features()) else 8

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_BYTES = ir.VectorType(ir.IntType(8), LANES)
_LANE_NUMBERS = ir.VectorType(ir.IntType(32), LANES)


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="mirviewer.Vector")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_VECTOR = _Vector()


def _on_vectors(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: build(builder, *arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, value_type: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), value_type.as_pointer())


def _lanes_from(builder: Any, left: Any, right: Any, numbers: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(_LANE_NUMBERS, numbers))


def _in_every_lane(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(_FLOATS, None), scalar, ir.IntType(32)(0))
    return _lanes_from(builder, first, first, [0] * LANES)


def _least(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _FLOATS), align=4)

    return _VECTOR(array, types.intp), build


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments, _FLOATS), align=4)

    return types.void(array, types.intp, _VECTOR), build


@intrinsic
def store_place_of_least(typing: Any, array: Any, index: Any, first: Any, second: Any, third: Any) -> Any:
    """Into a byte array, per lane: 0, 1 or 2. The earlier wins a tie."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c = arguments[2:]
        zero, one, two = (ir.Constant(_BYTES, [place] * LANES) for place in range(3))
        later = builder.select(builder.fcmp_ordered("<=", b, c), one, two)
        places = builder.select(builder.fcmp_ordered("<=", a, _least(builder, b, c)), zero, later)
        builder.store(places, _address(context, builder, signature, arguments, _BYTES), align=1)

    return types.void(array, types.intp, _VECTOR, _VECTOR, _VECTOR), build


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    return _VECTOR(types.float32), _on_vectors(_in_every_lane)


@intrinsic
def load_spread(typing: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _in_every_lane(builder, builder.load(_address(context, builder, signature, arguments, ir.FloatType())))

    return _VECTOR(array, types.intp), build


@intrinsic
def add(typing: Any, one: Any, other: Any) -> Any:
    return _VECTOR(_VECTOR, _VECTOR), _on_vectors(lambda builder, a, b: builder.fadd(a, b))


@intrinsic
def least(typing: Any, one: Any, other: Any) -> Any:
    return _VECTOR(_VECTOR, _VECTOR), _on_vectors(_least)


@intrinsic
def subtract_product(typing: Any, total: Any, one: Any, other: Any) -> Any:
    def build(builder: Any, start: Any, a: Any, b: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f32")
        return builder.call(fused, [builder.fneg(a), b, start])

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR), _on_vectors(build)


def _delay(lanes: int) -> Any:
    numbers = list(range(LANES - lanes, 2 * LANES - lanes))
    return _VECTOR(_VECTOR, _VECTOR), _on_vectors(lambda builder, a, b: _lanes_from(builder, a, b, numbers))


@intrinsic
def one_back(typing: Any, before: Any, vector: Any) -> Any:
    """Each lane takes the value of the lane before it; the first takes the last of `before`."""
    return _delay(1)


@intrinsic
def two_back(typing: Any, before: Any, vector: Any) -> Any:
    return _delay(2)
