"""The options that compiled kernels share.

numba notices edits only to a kernel's own file: after changing one that is called from another file, run `make clean`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, njit(nogil=True, error_model="numpy", fastmath={"contract", "arcp"}, **options)(function))


def kernel(function: Function) -> Function:
    """Compile once per machine, and run without the GIL."""
    return _compiled(function, cache=True)


def unmanaged(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so is spared reference counts, which threads would fight over."""
    return _compiled(function, cache=True, _nrt=False)


def inlined(function: Function) -> Function:
    """A piece of a kernel: it allocates nothing, and is compiled into its caller."""
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def load_compiler() -> None:
    """Do now the half second of setting up that numba would do on the first call of any kernel."""
    _nothing()


@kernel
def _nothing() -> None:
    pass
