"""Compile a function with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

# numba's cache does not notice a change to these. After one, delete the .nbi files in __pycache__.
_OPTIONS: dict[str, Any] = {
    "nogil": True,  # threads may run kernels side by side
    "error_model": "numpy",  # division by zero gives inf or NaN, so no division needs a test
    "fastmath": {"contract"},  # a·b + c may be one instruction, rounded once; no other rule of arithmetic is relaxed
}


def kernel(function: _Function) -> _Function:
    """Compile ``function`` when it is first called, and keep the result on disk for later processes.

    A compiled function does not check its indices. Its caller must make sure that the arrays' lengths agree.
    """
    try:
        compiled = numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder is writable, so compile afresh in each process
        compiled = numba.njit(function, **_OPTIONS)
    return cast(_Function, compiled)
