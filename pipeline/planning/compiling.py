"""How the inner loops are compiled."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, but it is spared counting references to every array
# on every call, which would otherwise take most of its time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """For a function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast("Function", numba.njit(**options)(function))


def kernel(*modules: str) -> Callable[[Function], Function]:
    """For a function that Python calls. It is compiled once and kept on disk.

    numba notices changes only in the function's own file, so the name it is kept under includes a hash of
    the sibling `modules` that it draws on.
    """

    def compiled(function: Function) -> Function:
        package = function.__module__.rpartition(".")[0]
        names = [__name__, *(f"{package}.{module}" for module in modules)]
        sources = "".join(inspect.getsource(sys.modules[name]) for name in names)
        function.__qualname__ += "_" + hashlib.sha256(sources.encode()).hexdigest()[:10]
        try:
            return cast("Function", numba.njit(cache=True, **_OPTIONS)(function))
        except RuntimeError:  # there is nowhere to keep it
            return cast("Function", numba.njit(**_OPTIONS)(function))

    return compiled
