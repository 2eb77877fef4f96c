"""Vectors of floats for numba kernels, whose loops LLVM does not keep in registers by itself.

LLVM maps them to whatever the processor has: AVX-512, AVX2, SSE or NEON.
Indices count elements of a contiguous array, whatever its shape, and are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import codegen, config
from numba.extending import intrinsic, models, overload, register_model

# As many as let the kernel's working set stay in registers. numba's cache tells processors apart.
LANES = 16 if "+avx512f" in (config.CPU_FEATURES or codegen.get_host_cpu_features()) else 8

_CLASSES = 12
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
def load_frames(typing: Any, array: Any, frame: Any) -> Any:
    """From a (frames, 12) array of floats or small integers, a vector for each of the twelve columns."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.mul(arguments[1], arguments[1].type(_CLASSES))
        kind = ir.VectorType(context.get_data_type(array.dtype), _CLASSES * LANES)
        frames = builder.load(_address(context, builder, signature, (arguments[0], first), kind), align=1)
        columns = [
            _lanes_from(builder, frames, frames, list(range(at, kind.count, _CLASSES))) for at in range(_CLASSES)
        ]
        if array.dtype != types.float32:
            columns = [builder.sitofp(column, _FLOATS) for column in columns]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(_VECTOR, _CLASSES)(array, types.intp), build


def _define(symbol: Callable[..., Any], instruction: str, flags: tuple[str, ...] = ()) -> None:
    @intrinsic
    def apply(typing: Any, one: Any, other: Any) -> Any:
        return _VECTOR(_VECTOR, _VECTOR), _on_vectors(lambda b, x, y: getattr(b, instruction)(x, y, flags=flags))

    @overload(symbol)
    def choose(one, other):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 - numba compares the signatures
        return (lambda one, other: apply(one, other)) if one == other == _VECTOR else None


# "contract" lets a product and a sum become one instruction.
_define(operator.add, "fadd", ("contract",))
_define(operator.sub, "fsub", ("contract",))
_define(operator.mul, "fmul", ("contract",))


@intrinsic
def least(typing: Any, one: Any, other: Any) -> Any:
    return _VECTOR(_VECTOR, _VECTOR), _on_vectors(_least)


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
