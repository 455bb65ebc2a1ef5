"""Lets a kernel pass its state on as one pointer.

numba passes a named tuple of arrays as a hundred separate numbers, at every call. That is slow to compile.
"""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from pipeline.planning.search.kernels.state import State


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    # The tuple never changes. Told so, the compiler does not read it again after each write to a table.
    for argument in builder.function.args:
        if argument.type is pointer.type or str(argument.type) == str(pointer.type) != "ptr":
            argument.add_attribute("noalias")
            argument.attributes.dereferenceable = context.get_abi_sizeof(
                context.get_value_type(reference.target)
            )
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


@intrinsic
def _by_reference(_typing: Any, named_tuple: Any) -> Any:
    return _Reference(named_tuple)(
        named_tuple
    ), lambda _context, builder, _signature, values: cgutils.alloca_once_value(builder, values[0])


# What it gives has the same fields, and is good until the kernel that made it returns.
by_reference: Callable[[State], State] = cast("Any", _by_reference)
