"""A coordinate search over the allowed settings, with every trial solved in EPANET."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from steadyhead.engines.study.simulator import Evaluation, Simulator
from steadyhead.engines.study.types import Study


@dataclass(frozen=True)
class Progress:
    fraction: float
    message: str


@dataclass(frozen=True)
class Recommendation:
    settings_m: dict[str, float]
    today: Evaluation
    proposed: Evaluation
    changed: tuple[str, ...]
    seconds: float
    timed_out: bool


def recommend(
    study: Study, *, seconds: float | None = None, progress: Callable[[Progress], None] | None = None
) -> Recommendation:
    started = time.perf_counter()
    with Simulator(study) as simulator:
        best = today = simulator.today
        changed: tuple[str, ...] = ()
        timed_out = False
        for done, stride in enumerate((4, 2, 1)):
            if progress:
                progress(Progress(done / 3, "Trying settings in EPANET"))
            for valve, sign in ((valve, sign) for valve in study.valves if not valve.locked for sign in (1, -1)):
                if timed_out := seconds is not None and time.perf_counter() - started > seconds:
                    break
                step_m = valve.step_m or 0.5
                setting_m = (round(best.settings_m[valve.id] / step_m) + sign * stride) * step_m
                trial = simulator.evaluate(best.settings_m | {valve.id: max(setting_m, 0)})
                moved = tuple(name for name, m in trial.settings_m.items() if abs(m - today.settings_m[name]) > 1e-6)
                allowed = valve.min_m <= setting_m <= valve.max_m and trial.trusted
                allowed &= study.max_changes is None or len(moved) <= study.max_changes
                if allowed and trial.score_m < best.score_m - 0.01 and trial.shortfall_m <= best.shortfall_m:
                    best, changed = trial, moved
    return Recommendation(best.settings_m, today, best, changed, time.perf_counter() - started, timed_out)
