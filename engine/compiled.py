"""The options that compiled kernels share, and their cache."""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile

from engine.sources import source_fingerprint

Function = TypeVar("Function", bound=Callable[..., object])


class _CacheFile(IndexDataCacheFile):
    """numba numbers its files and lists each before writing it, so a race or a cancelled job can list wrong code."""

    def save(self, key: tuple[object, ...], data: object) -> None:
        signature_and_machine = repr(key[:2]).encode()
        name = self._data_name(int(hashlib.sha256(signature_and_machine).hexdigest()[:10], 16))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


def _compiled(function: Function, **options: Any) -> Function:
    # No fastmath: a cached kernel holds its callees optimised a second time, which would then round differently.
    return cast(Function, njit(nogil=True, error_model="numpy", **options)(function))


def _cached(function: Function, **options: Any) -> Function:
    """numba's own cache watches only the kernel's file, and so would outlive a change to anything that it calls."""
    compiled: Any = _compiled(function, **options)
    cache = compiled._cache = FunctionCache(function)
    cache._cache_file.__class__ = _CacheFile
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
