"""How the inner loops are compiled."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


class _InnerCode(JITCodeLibrary):
    """Left alone, numba optimises and translates a function again for each level of calls above it."""

    def _optimize_final_module(self) -> None:
        self._relink("available_externally")

    def _relink(self, linkage: str) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name in (
                "linkonce_odr",
                "available_externally",
            ):
                function.linkage = linkage


class _KernelCode(_InnerCode):
    """It gets its own copy of all that it calls, which is then optimised once, as a whole."""

    def _optimize_final_module(self) -> None:
        self._relink("internal")
        # One pass will do, with no references to prune. The loops are too short to gain from vectors.
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False, slp_vectorize=False)
        passes.run(self._final_module, builder)


def _options(code: type[JITCodeLibrary]) -> dict[str, Any]:
    class Pipeline(Compiler):
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments)
            self.state.library = code(self.state.targetctx.codegen(), "podroute")
            self.state.library.enable_object_caching()

    # Without numba's runtime a kernel cannot allocate, but it is spared counting references to every array
    # on every call, which would otherwise take most of its time.
    return {
        "_nrt": False,
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "pipeline_class": Pipeline,
    }


_OPTIONS = _options(_KernelCode)
_INNER: Any = _options(_InnerCode) | {"no_cpython_wrapper": True}
_shared_modules = {__name__}


def inner(function: Function) -> Function:
    """For a function that only kernels call."""
    return cast("Function", numba.njit(**_INNER)(function))


def shared(function: Function) -> Function:
    """For a function that kernels call, and that Python runs as it is written."""
    _shared_modules.add(function.__module__)
    return register_jitable(**_INNER)(function)


def greater(one: Any, other: Any) -> Any:
    """Of numbers or arrays. In a kernel it is spared numpy's care for what is not a number."""
    return np.maximum(one, other)


@overload(greater, jit_options=_INNER, strict=False)
def _greater_in_a_kernel(one: Any, other: Any) -> Any:  # noqa: ARG001
    return lambda one, other: max(one, other)  # noqa: PLW0108


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        try:
            self.compiled: Any = numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # there is nowhere to keep it
            self.compiled = numba.njit(**_OPTIONS)(function)

    def __call__(self, *arguments: Any) -> Any:
        if not self.compiled.signatures:
            self._load(tuple(map(numba.typeof, arguments)))
        return self.compiled(*arguments)

    def _load(self, types: tuple[Any, ...]) -> None:
        """A damaged copy on disk can raise anything. A fault in the code raises again in the call."""
        with suppress(Exception):
            self.compiled.compile(types)
        if not self.compiled.signatures:
            try:
                self.compiled.recompile()  # which forgets what is on disk
            except OSError:
                self.compiled = numba.njit(**_OPTIONS)(self.function)


def kernel(*modules: str) -> Callable[[Function], Function]:
    """For a function that Python calls. It is compiled once and kept on disk.

    numba notices changes only in the function's own file, so the name it is kept under includes a hash of
    the sibling `modules` that it draws on, and of the rules.
    """

    def compiled(function: Function) -> Function:
        package = function.__module__.rpartition(".")[0]
        names = [*sorted(_shared_modules), *(f"{package}.{module}" for module in modules)]
        sources = "".join(inspect.getsource(sys.modules[name]) for name in names)
        function.__qualname__ += "_" + hashlib.sha256(sources.encode()).hexdigest()[:10]
        return cast("Function", _Kernel(function))

    return compiled


def is_loaded(function: Callable[..., Any]) -> bool:
    return bool(cast("_Kernel", function).compiled.signatures)
