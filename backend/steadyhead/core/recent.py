"""Keeps the answers that were last asked for, where the key is not what the answer is worked out from."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Answer = TypeVar("Answer")


class Recent(Generic[Answer]):
    def __init__(self, room: int, size: Callable[[Answer], int] = lambda _: 1) -> None:
        self._room, self._size = room, size
        self._answers: dict[Hashable, Answer] = {}
        self._used = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable, work_out: Callable[[], Answer]) -> Answer:
        """No lock is held during `work_out`, so two threads may both do it."""
        with self._lock:
            if key in self._answers:
                self._answers[key] = self._answers.pop(key)
                return self._answers[key]
        answer = work_out()
        with self._lock:
            if key not in self._answers:
                self._answers[key] = answer
                self._used += self._size(answer)
            while self._used > self._room:
                self._used -= self._size(self._answers.pop(next(iter(self._answers))))
        return answer
