"""Long calculations: each gets a child of its own, so nothing leaks from one into the next."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from steadyhead.infra.isolation.child import Child

Result = TypeVar("Result")

_lock = threading.RLock()
_spare: Child | None = None


def run_isolated(
    function: Callable[..., Result],
    *args: object,
    timeout_s: float,
    on_progress: Callable[[Any], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
    memory_bytes: int | None = None,
) -> Result:
    """Call a top-level function in a child process, and return its result or raise its error.

    With `on_progress`, the function gets the keyword `progress`, and what it passes to that reaches `on_progress`.
    `cancelled` is asked four times a second. Both run in the caller's thread. Raises `Cancelled`, `TimedOutError` or
    `CrashedError`. However the call ends, the child and every process that it started are gone afterwards.
    A call that adds more than `memory_bytes` to the child ends with `OutOfMemoryError`.
    """
    child = _take_spare()
    try:
        return cast(Result, child.call(function, args, timeout_s, on_progress, cancelled, memory_bytes))
    finally:
        child.kill()


def start_spare() -> None:
    """Keep a child waiting with its libraries imported, so that the next calculation starts at once."""
    global _spare
    with _lock:
        if _spare is None or not _spare.is_alive():
            discard_spare()
            _spare = Child()


def discard_spare() -> None:
    global _spare
    with _lock:
        if _spare is not None:
            _spare.kill()
        _spare = None


def _take_spare() -> Child:
    global _spare
    with _lock:
        start_spare()
        assert _spare is not None
        child, _spare = _spare, Child()
        return child
