"""Stand in for numba. The library's loops are translated to JavaScript, which works on numpy's memory in place."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

# Calls a translated kernel with views of the arrays. A named tuple arrives as a dict.
_CALLER = """(kernel) => (values) => {
  const buffers = [];
  const convert = (value) => {
    if (typeof value !== "object") return value;
    if (value.type === "dict") return Object.fromEntries([...value].map((name) => [name, convert(value.get(name))]));
    const buffer = value.getBuffer();
    buffers.push(buffer, { release: () => value.destroy() });
    return buffer.data;
  };
  try {
    return kernel(...[...Array(values.length).keys()].map((place) => convert(values.get(place))));
  } finally {
    for (const buffer of buffers) buffer.release();
  }
}"""
_VIEWABLE = (np.float64, np.int32, np.int8)


def njit(function: Any = None, **options: Any) -> Any:
    """A page's or a reader's own function stays plain Python, whose errors point at its lines."""
    if not callable(function):
        return njit
    function.py_func = function
    takes = [kind for name, kind in function.__annotations__.items() if name != "return"]
    # For a few numbers, the call into JavaScript would take longer than the arithmetic.
    if not function.__module__.startswith("astrolib.") or all(kind in (float, int) for kind in takes):
        return function

    signature = inspect.signature(function)

    @functools.wraps(function)
    def kernel(*in_order: Any, **by_name: Any) -> Any:
        arguments = signature.bind(*in_order, **by_name).args if by_name else in_order
        if not all(map(_is_flat, arguments)):
            return function(*arguments)
        copies: list[tuple[np.ndarray, np.ndarray]] = []
        converted = [_for_javascript(argument, copies) for argument in arguments]
        result = _translated(function)(converted)
        for array, copy in copies:
            array[:] = copy
        return tuple(result) if hasattr(result, "to_py") else result

    return kernel


@functools.cache
def _translated(function: Callable[..., Any]) -> Callable[[list[Any]], Any]:
    # The translator imports astrolib, which imports this stand-in first.
    from pyodide.code import run_js

    from astrobook.explore._translate.program import translate_kernel

    translation = run_js(translate_kernel(function))
    make_caller = run_js(_CALLER)
    return make_caller(translation)


def _is_flat(value: Any) -> bool:
    """Whether a translated kernel can take this: a number, a flat array, or a named tuple of those."""
    if isinstance(value, tuple):
        return all(map(_is_flat, value))
    return isinstance(value, int | float | np.number) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _for_javascript(value: Any, copies: list[tuple[np.ndarray, np.ndarray]]) -> Any:
    """An array that JavaScript cannot view is copied, and noted in ``copies`` if the kernel may have filled it."""
    if hasattr(value, "_asdict"):
        return {name: _for_javascript(field, copies) for name, field in value._asdict().items()}
    if not isinstance(value, np.ndarray):
        return float(value)
    if value.dtype in _VIEWABLE and value.flags.c_contiguous:
        return value
    copy = np.array(value, dtype=float)
    if value.flags.writeable:
        copies.append((value, copy))
    return copy
