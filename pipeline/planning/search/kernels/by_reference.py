"""Lets a kernel pass its state on as one pointer.

numba passes a named tuple of arrays as a hundred separate numbers, at every call. That is slow to compile.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numba
from numba import extending

from pipeline.planning.jit import KERNEL_OPTIONS, inner, shortcut
from pipeline.planning.search.kernels.state import State


class _Pair(NamedTuple):
    first: int
    second: int


@shortcut
def _as_pointer() -> Any:
    from numba.core.cgutils import alloca_once_value, gep_inbounds
    from numba.core.typing.templates import AttributeTemplate

    class Reference(numba.types.Type):
        def __init__(self, target: Any) -> None:
            self.target = target
            super().__init__(f"Reference({target})")

    @extending.register_model(Reference)
    class Model(extending.models.PrimitiveModel):
        def __init__(self, manager: Any, reference: Reference) -> None:
            target = manager.lookup(reference.target).get_value_type()
            super().__init__(manager, reference, target.as_pointer())

    @extending.infer_getattr
    class Fields(AttributeTemplate):
        key = Reference

        def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
            return reference.target[reference.target.fields.index(name)]

    @extending.lower_getattr_generic(Reference)
    def field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
        # The tuple never changes. Told so, the compiler does not read it again after each write to a table.
        size = context.get_abi_sizeof(context.get_value_type(reference.target))
        for argument in builder.function.args:
            if argument.type is pointer.type or str(argument.type) == str(pointer.type) != "ptr":
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable = size
        return builder.load(gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))

    def point(_typing: Any, state: Any) -> Any:
        return Reference(state)(state), lambda _, builder, __, values: alloca_once_value(builder, values[0])

    refer, second = cast("Any", extending.intrinsic(point)), inner(lambda pair: pair.second)
    trial = numba.njit(**KERNEL_OPTIONS)(lambda pair: second(refer(pair)))
    # A field that is read through the pointer is not counted as a reference, so numba's runtime must be off.
    return point if "_nrt" in KERNEL_OPTIONS and trial(_Pair(1, 2)) == 2 else None


@extending.intrinsic
def _by_reference(typing: Any, state: Any) -> Any:
    if point := _as_pointer():
        return point(typing, state)
    return state(state), lambda context, builder, signature, values: context.compile_internal(
        builder, lambda same: same, signature, values
    )


# What it gives has the same fields, and is good until the kernel that made it returns.
by_reference: Callable[[State], State] = cast("Any", _by_reference)
