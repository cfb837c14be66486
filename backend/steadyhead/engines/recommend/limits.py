"""Which settings each valve may take."""

from collections.abc import Mapping

import numpy as np

from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.study.checks import steps_within
from steadyhead.engines.study.types import Study

SAME_SETTING_M = 1e-6


class ValveLimits:
    """A valve either keeps today's setting, wherever that lies, or takes a step between `low_m` and `high_m`."""

    def __init__(self, study: Study, current_m: Mapping[str, float]) -> None:
        self.current_m = np.array(list(current_m.values()), dtype=float)
        self.adjustable = np.array([not valve.locked for valve in study.valves], dtype=bool)
        self.step_m = np.array([valve.step_m or 0.0 for valve in study.valves])
        self.stepped = self.step_m > 0
        ranges = [
            np.array(steps_within(valve, valve.step_m)) * valve.step_m if valve.step_m else (valve.min_m, valve.max_m)
            for valve in study.valves
        ]
        self.low_m, self.high_m = np.where(self.adjustable, np.reshape(ranges, (-1, 2)).T, self.current_m)
        count = int(self.adjustable.sum())
        self.max_changes = count if study.max_changes is None else min(count, study.max_changes)

    def changed(self, settings_m: Floats) -> Bools:
        return np.asarray(np.abs(settings_m - self.current_m) > SAME_SETTING_M)

    def box(self, free: Bools) -> tuple[Floats, Floats]:
        """The bounds on settings when only the `free` valves may move."""
        return np.where(free, self.low_m, self.current_m), np.where(free, self.high_m, self.current_m)

    def nearest(self, settings_m: Floats) -> Floats:
        """Each changed valve moved to its nearest allowed setting."""
        step_m = np.where(self.stepped, self.step_m, 1.0)
        on_step_m = np.where(self.stepped, np.round(settings_m / step_m) * step_m, settings_m)
        allowed_m = np.clip(on_step_m, self.low_m, self.high_m)
        return np.where(self.changed(settings_m) & self.changed(allowed_m), allowed_m, self.current_m)

    def allows(self, settings_m: Floats) -> bool:
        on_steps = np.abs(self.nearest(settings_m) - settings_m).max(initial=0.0) <= SAME_SETTING_M
        return bool(on_steps and self.changed(settings_m).sum() <= self.max_changes)
