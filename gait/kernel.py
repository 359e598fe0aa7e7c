"""Numba compilation, with a disk cache wherever one can be written."""

import contextlib
import importlib
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_BLAS = "scipy.linalg.cython_blas"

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


def skip_blas() -> None:
    """For a process that runs only our kernels, none of which uses BLAS.

    Numba's first call imports SciPy's linear algebra just to see that it is there: a fifth of a node's start.
    """
    if _BLAS not in sys.modules:
        sys.modules[_BLAS] = cast(Any, None)
        with contextlib.suppress(ImportError):
            importlib.import_module("numba.np.arraymath")
        del sys.modules[_BLAS]
