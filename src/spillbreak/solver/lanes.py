"""Eight doubles as one value, so that a kernel treats eight regressions in each instruction.

numba's own vectoriser gives up on loops as short as ours. LLVM maps these onto whatever vector
registers the processor has. Arithmetic works lane by lane.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

# Untyped, because callers leave out the typing context that each definition takes first.
intrinsic: Any = extending.intrinsic

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row_start = builder.mul(arguments[1], builder.extract_value(array.shape, 1))
    item = builder.gep(array.data, [builder.add(row_start, arguments[2])])
    return builder.bitcast(item, _VECTOR.as_pointer())


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """`matrix[row, column:column + WIDTH]` of a C-ordered matrix, with no bounds check."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(matrix, types.intp, types.intp), build


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)

    return types.void(matrix, types.intp, types.intp, _LANES), build


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane = ir.IntType(32)
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], lane(0))
        return builder.shuffle_vector(first, first, ir.VectorType(lane, WIDTH)([0] * WIDTH))

    return _LANES(types.float64), build


@intrinsic
def any_nonzero(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        nonzero = builder.fcmp_ordered("!=", arguments[0], _VECTOR([0.0] * WIDTH))
        mask = ir.IntType(WIDTH)
        return builder.icmp_unsigned("!=", builder.bitcast(nonzero, mask), mask(0))

    return types.boolean(_LANES), build


def _define(function: Any, instruction: Any) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _, builder, __, pair: instruction(builder, *pair)

    @overload(function)
    def on_lanes(left: Any, right: Any) -> Any:
        def call(left: Any, right: Any) -> Any:
            return apply(left, right)

        return call if left == right == _LANES else None


_FUSE = ("contract",)
_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *pair), *pair)

    return _LANES(_LANES, _LANES), build


@intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *pair), *pair)

    return _LANES(_LANES, _LANES), build
