"""The options that compiled kernels share, and their cache."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache

from engine.sources import source_fingerprint

Function = TypeVar("Function", bound=Callable[..., object])


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, njit(nogil=True, error_model="numpy", fastmath={"contract", "arcp"}, **options)(function))


def _cached(function: Function, **options: Any) -> Function:
    """numba's own cache watches only the kernel's file, and so would outlive a change to anything that it calls."""
    compiled: Any = _compiled(function, **options)
    cache = compiled._cache = FunctionCache(function)
    # The version is compared before anything else is unpickled, which may name classes that have since moved.
    cache._cache_file._version += source_fingerprint(function.__module__)
    return compiled


def kernel(function: Function) -> Function:
    """Compile once per machine, and run without the GIL."""
    return _cached(function)


def unmanaged(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so is spared reference counts, which threads would fight over."""
    return _cached(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A piece of a kernel: it allocates nothing, and is compiled into its caller."""
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def load_compiler() -> None:
    """Do now the half second of setting up that numba would do on the first call of any kernel."""
    _nothing()


@kernel
def _nothing() -> None:
    pass
