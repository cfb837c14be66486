"""A schedule's day against today's: what it does to the tanks, and to the pressure between the steps' starts."""

import numpy as np

from steadyhead.core.time import HOUR_S
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.schedule.day import DayRun
from steadyhead.engines.schedule.results import DayCheck, TankDay
from steadyhead.engines.study.evaluation import some_names
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording

TANK_TOLERANCE = 0.05  # of a tank's range of levels
DIP_TOLERANCE_M = 0.02  # a run uses the model's own accuracy, which is coarser than a step's


def drained_tanks(run: DayRun, today: DayRun) -> Bools:
    """Where a pump follows a tank's level, the level at the end only tells how far its cycle has gone."""
    if not run.is_complete or not today.is_complete:
        return np.zeros(len(run.tanks), dtype=bool)
    tolerance_m = TANK_TOLERANCE * run.range_m
    falls = run.lowest_levels_m < today.lowest_levels_m - tolerance_m
    ends_low = run.levels_m[-1] < np.minimum(today.levels_m[0], today.levels_m[-1]) - tolerance_m
    return np.asarray(falls | ends_low & ~run.is_refilled)


def dips_m(study: Study, network: Network, run: DayRun, today: DayRun) -> Floats:
    """Step by node: how far a customer falls below the floor, or below their lowest of today if that is lower."""
    if study.min_pressure_m is None:
        return np.zeros(run.lowest_m.shape)
    floor_m = np.minimum(study.min_pressure_m, today.lowest_m.min(axis=0))
    return np.asarray(np.maximum(floor_m - run.lowest_m, 0) * network.is_customer)


def judge_day(
    study: Study, network: Network, times_s: list[int], run: DayRun, today: DayRun, words: Wording
) -> DayCheck:
    short_m = dips_m(study, network, run, today)
    keeps_floor = run.is_complete and today.is_complete and short_m.max() <= DIP_TOLERANCE_M
    for point in study.points:
        node = network.node_index[point.node]
        if point.at_least_m is not None:
            short_m[:, node] = np.maximum(short_m[:, node], point.at_least_m - run.lowest_m[:, node])
        if point.at_most_m is not None:
            short_m[:, node] = np.maximum(short_m[:, node], run.highest_m[:, node] - point.at_most_m)
    names, drained = [network.node_ids[tank] for tank in run.tanks], drained_tanks(run, today)
    faults = [] if run.is_complete and today.is_complete else ["EPANET could not simulate every step of the day."]
    if (shortfall_m := float(short_m.max())) > DIP_TOLERANCE_M:
        step, node = divmod(int(short_m.argmax()), short_m.shape[1])
        faults.append(
            f"In one simulation of the day, junction {network.node_ids[node]} misses its pressure limit by "
            f"{words.pressure(shortfall_m)} during step {study.scenarios[step].name}."
        )
    if low := [name for name, is_drained in zip(names, drained, strict=True) if is_drained]:
        subject = f"tank {low[0]} falls" if len(low) == 1 else f"tanks {some_names(low)} fall"
        faults.append(f"In one simulation of the day, {subject} lower than with today's settings.")
    at_customers_m = run.lowest_m[:, network.is_customer & (today.highest_m.max(axis=0) != 0)]
    lowest_m = float(at_customers_m.min(initial=np.inf))
    tanks = zip(names, run.levels_m.T.tolist(), today.levels_m.T.tolist(), drained.tolist(), strict=True)
    return DayCheck(
        holds=not faults,
        hours=tuple(time_s / HOUR_S for time_s in times_s),
        mean_pressure_m=run.mean_m,
        today_mean_pressure_m=today.mean_m,
        lowest_pressure_m=lowest_m if np.isfinite(lowest_m) else float("nan"),
        shortfall_m=shortfall_m,
        tanks=tuple(TankDay(name, tuple(now), tuple(before), low) for name, now, before, low in tanks),
        notes=(*faults, *run.notes),
        is_safe=bool(keeps_floor and not low),
    )
