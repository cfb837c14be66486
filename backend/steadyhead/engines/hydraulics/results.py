"""Running a solve and reading its results, through EPANET's C functions where the build shows their names.

The wrapper's lists cost about as much as a warm solve, and its `getstatistic` crashes (epanet-plus 0.3.1).
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import epanet
import numpy as np

from steadyhead.engines.hydraulics.toolkit import EN, FIRST_ERROR_CODE, Floats, Project

UNBALANCED_WARNING = 1


@cache
def _native(function: str) -> Any:
    """A C function of the form f(project, code, double *), or None. `runH` has no code, and releases the GIL."""
    library = ctypes.CDLL if function == "runH" else ctypes.PyDLL
    try:
        native = getattr(library(epanet.__file__), f"EN_{function}")
    except (OSError, AttributeError):
        return None
    native.argtypes = (ctypes.c_void_p, *[ctypes.c_int] * (function != "runH"), ctypes.c_void_p)
    return native


def bulk_reader(project: Project, function: str, count: int) -> Callable[[int], Floats]:
    """`getnodevalues` or `getlinkvalues`, as a function from a property's code to an array."""
    if (native := _native(function)) is None:
        return lambda code: np.array(getattr(project, function)(code), dtype=float)
    values = np.empty(count)
    address = values.ctypes.data

    def read(code: int) -> Floats:
        native(project.handle, code, address)
        return values.copy()

    return read


def run_converges(project: Project, accepted_error: float) -> bool:
    """Solve. Without the C names, only a solve that reaches the full accuracy counts as converged."""
    run = _native("runH")
    code = run(project.handle, ctypes.byref(ctypes.c_long())) if run else epanet.EN_runH(project.handle)[0]
    if code > FIRST_ERROR_CODE:
        return False
    error = statistic(project, EN.EN_RELATIVEERROR)
    return bool(code != UNBALANCED_WARNING if error is None else error <= accepted_error)


def statistic(project: Project, code: int) -> float | None:
    """Of the latest solve. None without the C names."""
    if (native := _native("getstatistic")) is None:
        return None
    value = ctypes.c_double()
    native(project.handle, code, ctypes.byref(value))
    return value.value
