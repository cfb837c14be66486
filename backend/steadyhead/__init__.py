"""Steadyhead's Python API. Only the names in `__all__` are public; docs/reference.md describes them."""

from typing import TYPE_CHECKING, Any

from steadyhead.core.errors import HydraulicsError, InputError, SteadyheadError

if TYPE_CHECKING:
    from steadyhead.library import evaluate, inspect, load_study, recommend, schedule

__all__ = [
    "HydraulicsError",
    "InputError",
    "SteadyheadError",
    "evaluate",
    "inspect",
    "load_study",
    "recommend",
    "schedule",
]


def __getattr__(name: str) -> Any:
    # NumPy and EPANET load on first use, so that importing the package and `--help` stay instant.
    if name not in __all__:
        raise AttributeError(f"module 'steadyhead' has no attribute {name!r}")
    from steadyhead import library

    return getattr(library, name)


def __dir__() -> list[str]:
    return __all__
