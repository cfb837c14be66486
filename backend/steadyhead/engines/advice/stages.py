"""Sharing out the progress bar, and the time that is left, among the stages of the advice."""

import time
from collections.abc import Callable

from steadyhead.engines.recommend import Progress

LEAST_STAGE_S = 0.5


class Stages:
    def __init__(self, seconds: float | None, progress: Callable[[Progress], None] | None) -> None:
        self.started, self._seconds, self._progress = time.perf_counter(), seconds, progress

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self.started

    @property
    def timed_out(self) -> bool:
        return self._seconds is not None and self.elapsed_s > self._seconds

    def allowed_s(self, share: float) -> float | None:
        return None if self._seconds is None else max(LEAST_STAGE_S, (self._seconds - self.elapsed_s) * share)

    def begin(self, start: float, end: float, message: str) -> Callable[[Progress], None]:
        def report(step: Progress) -> None:
            if self._progress:
                self._progress(Progress(start + (end - start) * step.fraction, message))

        report(Progress(0.0, message))
        return report
