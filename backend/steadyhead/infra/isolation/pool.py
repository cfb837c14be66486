"""Quick calculations for someone who is waiting: long-lived children, which keep what they have cached."""

import threading
from collections.abc import Callable
from typing import TypeVar, cast

from steadyhead.infra.isolation.child import Child
from steadyhead.infra.isolation.errors import BusyError

Result = TypeVar("Result")


class InteractivePool:
    """Up to `size` children, started as they are needed."""

    def __init__(self, size: int, longest_wait_s: float) -> None:
        self._turns = threading.BoundedSemaphore(size)
        self._longest_wait_s = longest_wait_s
        self._lock = threading.Lock()
        self._idle: list[Child] = []  # the most recently used, whose caches are warmest, is last

    def call(
        self, function: Callable[..., Result], *args: object, timeout_s: float = 30, memory_bytes: int | None = None
    ) -> Result:
        """Like `run_isolated`, but raises `BusyError` if every child stays busy for too long."""
        if not self._turns.acquire(timeout=self._longest_wait_s):
            raise BusyError("The server is busy with other calculations. Try again in a moment.")
        try:
            child = self._take()
            try:
                return cast(Result, child.call(function, args, timeout_s, memory_bytes=memory_bytes))
            finally:
                self._put_back(child)
        finally:
            self._turns.release()

    def start(self) -> None:
        """Have one child ready before the first call."""
        self._put_back(Child(ahead=True))

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().kill()

    def _take(self) -> Child:
        with self._lock:
            while self._idle:
                child = self._idle.pop()
                if child.is_alive():
                    return child
                child.kill()
        return Child(ahead=False)

    def _put_back(self, child: Child) -> None:
        with self._lock:
            if child.is_alive():
                self._idle.append(child)
            else:
                child.kill()
                self._idle.insert(0, Child(ahead=True))


interactive_pool = InteractivePool(size=3, longest_wait_s=10)
# Safety checks take far longer than a slider can wait, so they queue apart.
checking_pool = InteractivePool(size=2, longest_wait_s=120)


def close_pools() -> None:
    interactive_pool.close()
    checking_pool.close()
