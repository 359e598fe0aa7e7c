"""Numba compilation, with a disk cache wherever one can be written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, cached. The cache misses edits in other modules, so kernels call only their own."""

    def decorate(function: Function) -> Function:
        compile_with = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(Function, numba.njit(cache=True, **compile_with)(function))
        except RuntimeError:  # no writable cache folder: compile at each start instead
            return cast(Function, numba.njit(**compile_with)(function))

    return decorate
