"""The search among whole steps, from settings that lie between them."""

from collections.abc import Iterator

import numpy as np

from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.recommend.aim import Aim
from steadyhead.engines.recommend.model.problem import choose_step
from steadyhead.engines.recommend.moves import with_setting
from steadyhead.engines.recommend.trials import Forecast, Trial, Trials

REACH_STEPS = 2.0
MOST_CHECKS = 5
MOST_SWEEPS = 3
LEAST_GAIN_M = 1e-5


def settle_on_steps(trials: Trials, start: Trial, aim: Aim, free: Bools) -> Trial | None:
    """Search on the linear model, check in EPANET, and linearise again there, until the settings repeat."""
    best = start if _on_steps(aim, start.settings_m) else None
    around, tried = start, [start.settings_m]
    for _ in range(MOST_CHECKS):
        forecast = _search_lattice(trials, around, aim, free)
        settings_m = forecast.outcome.settings_m
        if best and aim.merit(forecast.outcome) > aim.merit(best.outcome) - LEAST_GAIN_M:
            break
        if any(np.allclose(settings_m, other_m, atol=1e-4) for other_m in tried) and best:
            break
        if not (trial := trials.run(settings_m)):
            break
        around, tried = trial, [*tried, settings_m]
        if not best or aim.merit(trial.outcome) < aim.merit(best.outcome):
            best = trial
    return best


def _on_steps(aim: Aim, settings_m: Floats) -> bool:
    return bool(np.allclose(aim.limits.nearest(settings_m), settings_m, rtol=0, atol=1e-6))


def _search_lattice(trials: Trials, around: Trial, aim: Aim, free: Bools) -> Forecast:
    limits, here_m = aim.limits, around.settings_m
    at = trials.forecast(around, here_m)
    # A valve that has no effect here, or that stands at today's setting between two steps, is not moved by the MILP.
    rounded_m = limits.nearest(here_m)
    between_steps = limits.stepped & (
        np.abs(np.remainder(rounded_m / np.fmax(limits.step_m, 1e-9) + 0.5, 1) - 0.5) > 1e-4
    )
    held = ~free | between_steps | ~at.response.loss_gradient.any(axis=(0, 1))
    reach_m = REACH_STEPS * np.where(limits.stepped, limits.step_m, limits.step_m.max())
    low_m = np.where(held, here_m, np.maximum(limits.low_m, here_m - reach_m))
    high_m = np.where(held, here_m, np.minimum(limits.high_m, here_m + reach_m))
    starts = [rounded_m]
    if not held.all() and (chosen_m := choose_step(at, aim, low_m, high_m, trials.effort, on_steps=True)) is not None:
        starts.append(limits.nearest(chosen_m))
    best = min((trials.forecast(around, start_m) for start_m in starts), key=lambda found: aim.merit(found.outcome))
    merit = aim.merit(best.outcome)
    for _ in range(MOST_SWEEPS):
        merit_before = merit
        for valve in np.flatnonzero(free & limits.stepped).tolist():
            for settings_m in _neighbours(aim, best.outcome.settings_m, valve):
                found = trials.forecast(around, settings_m, best.response.state)
                if aim.merit(found.outcome) < merit - LEAST_GAIN_M:
                    best, merit = found, aim.merit(found.outcome)
        if merit == merit_before:
            break
    return best


def _neighbours(aim: Aim, settings_m: Floats, valve: int) -> Iterator[Floats]:
    limits, step_m = aim.limits, aim.limits.step_m[valve]
    steps = settings_m[valve] / step_m
    for next_step in (np.ceil(steps - 1e-4) - 1, np.floor(steps + 1e-4) + 1):
        setting_m = np.clip(next_step * step_m, limits.low_m[valve], limits.high_m[valve])
        if abs(setting_m - settings_m[valve]) > 1e-6:
            yield limits.nearest(with_setting(settings_m, valve, setting_m))
