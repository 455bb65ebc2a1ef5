"""How the inner loops are compiled. Where numba's private parts have changed, it is in the ordinary way."""

import hashlib
import inspect
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def shortcut(trial: Callable[[], Any]) -> Callable[[], Any]:
    """For a function that tries out private parts of numba. It runs once, and gives None if it fails."""

    @cache
    def tried() -> Any:
        try:
            return trial()
        except Exception as error:  # noqa: BLE001
            warnings.warn(f"Planning is slower with this version of numba: {error!r}", stacklevel=1)
            return None

    return tried


class _InnerCode:
    """Left alone, numba optimises and translates a function again for each level of calls above it."""

    _final_module: Any
    _codegen: Any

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


def _options(code: type, may_shorten: Callable[[], bool | None]) -> dict[str, Any]:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    with suppress(ImportError):
        from numba.core.compiler import Compiler
        from numba.core.cpu import CPUTargetOptions

        class Pipeline(Compiler):
            def __init__(self, *arguments: Any, **keywords: Any) -> None:
                super().__init__(*arguments, **keywords)
                if may_shorten():
                    library = type("Library", (code, numba.core.codegen.JITCodeLibrary), {})
                    self.state.library = library(self.state.targetctx.codegen(), "podroute")
                    self.state.library.enable_object_caching()

        # Without numba's runtime a kernel cannot allocate, but it is spared counting references to every
        # array on every call, which would otherwise take most of its time.
        private = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": code is _InnerCode}
        options |= {name: value for name, value in private.items() if hasattr(CPUTargetOptions, name)}
        options["pipeline_class"] = Pipeline
    return options


@shortcut
def _may_shorten() -> bool:
    """Tried beforehand, since what is compiled one way cannot be called by what is compiled the other."""
    twice = numba.njit(**_options(_InnerCode, lambda: True))(lambda number: 2 * number)
    return bool(numba.njit(**_options(_KernelCode, lambda: True))(lambda number: twice(number) + 1)(3) == 7)


KERNEL_OPTIONS = _options(_KernelCode, _may_shorten)
_INNER: Any = _options(_InnerCode, _may_shorten)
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
            self.compiled: Any = numba.njit(cache=True, **KERNEL_OPTIONS)(function)
        except RuntimeError:  # there is nowhere to keep it
            self.compiled = numba.njit(**KERNEL_OPTIONS)(function)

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
                self.compiled = numba.njit(**KERNEL_OPTIONS)(self.function)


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
