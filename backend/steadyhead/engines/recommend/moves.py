"""Jumps that a descent cannot make: a valve that is shut, or wide open, gives it no slope to follow."""

from collections.abc import Iterator

import numpy as np

from steadyhead.engines.hydraulics.state import ACTIVE, CLOSED, OPEN
from steadyhead.engines.hydraulics.toolkit import Floats, Ints
from steadyhead.engines.recommend.aim import Aim
from steadyhead.engines.recommend.trials import Forecast

BITE_M = 0.15  # how far past the point where it starts to act a valve is set
SHUTTING_M = 3.0
MILP_VALVE_STATES = 60  # valves times scenarios


def waking_settings(at: Forecast, valve: int) -> list[float]:
    """Settings at which a valve that regulates in few scenarios starts to do so in more."""
    regulates = at.response.model.regulates[:, valve]
    state, outlet_m = at.response.state[regulates, valve], at.response.outlet_m[regulates, valve]
    settings_m = []
    for idle, sign in ((CLOSED, 1), (OPEN, -1)):
        if (state == idle).any():
            thresholds_m = sign * np.sort(sign * outlet_m[state == idle])
            ranks = [len(thresholds_m) // 2] if (state == ACTIVE).any() else [0, len(thresholds_m) // 2]
            settings_m += [float(thresholds_m[rank]) + sign * BITE_M for rank in dict.fromkeys(ranks)]
    return settings_m


def jumps(at: Forecast, aim: Aim) -> Iterator[tuple[int, float]]:
    """A valve and a new setting for it: first those that wake a valve, then those that shut one."""
    limits, settings_m = aim.limits, at.outcome.settings_m
    valves = np.flatnonzero(limits.adjustable).tolist()
    activity = (at.response.state == ACTIVE).mean(axis=0)
    waking = [(v, m) for v in sorted(valves, key=lambda v: activity[v]) for m in waking_settings(at, v)]
    shutting = [(v, settings_m[v] - SHUTTING_M) for v in valves if (at.response.state[:, v] == ACTIVE).any()]
    for valve, setting_m in waking + shutting:
        allowed_m = float(np.clip(setting_m, limits.low_m[valve], limits.high_m[valve]))
        if abs(allowed_m - settings_m[valve]) > BITE_M / 2:
            yield valve, allowed_m


def with_setting(settings_m: Floats, valve: int, setting_m: float) -> Floats:
    changed_m = settings_m.copy()
    changed_m[valve] = setting_m
    return changed_m


def representative_scenarios(at: Forecast) -> Ints:
    """The scenarios with the lowest, the highest and the middle pressures."""
    count = max(1, MILP_VALVE_STATES // len(at.outcome.settings_m))
    pressure_m = np.hstack([at.response.pressure_m, at.response.outlet_m])
    level = (pressure_m - pressure_m.mean(axis=0)).mean(axis=1) - 1e-3 * at.response.model.supply_m3s
    order = np.argsort(level, kind="stable")
    return np.unique(order[[0, -1, len(order) // 2][:count]])
