"""The best schedule at each opening of the boundary valves, as in Figure 4 of Wright et al. (2015)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from steadyhead.engines.hydraulics.state import SteadyState
from steadyhead.engines.hydraulics.toolkit import EN, Floats
from steadyhead.engines.schedule.boundaries import Boundaries, clock_of, with_boundaries
from steadyhead.engines.schedule.resilience import todini_index
from steadyhead.engines.schedule.results import ScheduleStep
from steadyhead.engines.schedule.scheduler import Scheduler
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study

NOTICEABLE_M = 0.05

SweepReport = Callable[[float, float], None]  # the fraction done, and the opening at hand


@dataclass(frozen=True, eq=False)
class OpeningDay:
    """The arrays have a value for each step, and NaN where EPANET found no solution."""

    opening: float
    steps: tuple[ScheduleStep, ...]
    pressure_m: Floats  # the average zone pressure
    resilience: Floats
    below_floor_m: Floats  # of the worst-off customer, against what shut boundaries can keep
    day_faults: tuple[str, ...]  # why the day is not safe in one simulation with its tanks
    notes: tuple[str, ...]


def sweep_openings(
    study: Study, boundaries: Boundaries, count: int = 11, start_clock_s: int = 0, progress: SweepReport | None = None
) -> list[OpeningDay]:
    """`count` openings from shut to fully open. Where there are tanks, their levels are carried through each day."""
    shut = replace(study, scenarios=with_boundaries(study.scenarios, replace(boundaries, opening=0), start_clock_s))
    days: list[OpeningDay] = []
    with Scheduler(shut) as scheduler, Simulator(shut) as simulator:
        has_tanks = bool((simulator.network.node_type == EN.EN_TANK).any())
        shares = [boundaries.hours.share_at(clock_of(scenario, start_clock_s)) for scenario in study.scenarios]

        def report(opening: float, fraction: float, _: str) -> None:
            if progress:
                progress((len(days) + fraction) / count, opening)

        for opening in (place / (count - 1) for place in range(count)):
            scenarios = with_boundaries(study.scenarios, replace(boundaries, opening=opening), start_clock_s)
            # With no tank to remember the day, the shut hours are the same at every opening.
            anew = [place for place, share in enumerate(shares) if share or has_tanks or not days]
            steps = dict(enumerate(days[0].steps if days else ()))
            faults, notes = tuple[str, ...](), tuple[str, ...]()
            if anew:
                wanted, tell = [scenarios[place] for place in anew], partial(report, opening)
                schedule = scheduler.solve(wanted, carry_tanks=has_tanks, check_day=has_tanks, progress=tell)
                steps.update(zip(anew, schedule.steps, strict=True))
                faults, notes = schedule.day.notes if schedule.day and not schedule.day.is_safe else (), schedule.notes
            if not days:
                judge = _Judge(simulator, list(steps.values()), has_tanks)
            figures = np.array([judge.figures(place, step) for place, step in steps.items()]).T
            days.append(OpeningDay(opening, tuple(steps.values()), figures[0], figures[1], figures[2], faults, notes))
    return days


def common_means(series: Sequence[Floats], counted: Sequence[bool] | bool = True) -> Floats:
    """Each series' mean over the steps that all of them have, so that they can be compared."""
    table = np.array(series)
    shared = np.isfinite(table).all(axis=0) & np.asarray(counted)
    return np.asarray(table[:, shared].mean(axis=1)) if shared.any() else np.full(len(table), np.nan)


class _Judge:
    """Holds every opening to one floor, that of the day with shut boundaries.

    A schedule lets off the customers who are below the floor with today's settings. If an open boundary is what
    puts them there, that would pass for a gain.
    """

    def __init__(self, simulator: Simulator, shut: Sequence[ScheduleStep], has_tanks: bool) -> None:
        self._simulator, self._network = simulator, simulator.network
        self._required_m = simulator.study.min_pressure_m or 0.0
        today = [simulator.solver.solve(step.scenario, simulator.current_m.values()) for step in shut]
        today_m = np.array([np.where(s.cut_off | bool(s.fault), np.nan, self._pressure_m(s)) for s in today])
        if has_tanks:  # pumps switch at other times on another day, so only the day's lowest can be compared
            today_m = np.where(np.isnan(today_m), np.nan, np.fmin.reduce(today_m))
        guarded = self._network.is_customer & ~np.isnan(today_m)
        self._floors_m = np.where(guarded, np.minimum(self._required_m, today_m), -np.inf)

    def figures(self, place: int, step: ScheduleStep) -> tuple[float, float, float]:
        state = self._simulator.solver.solve(step.scenario, step.settings_m.values())
        if not step.solved or state.fault:
            return np.nan, np.nan, np.nan
        below_m = float((self._floors_m[place] - self._pressure_m(state)).max(initial=0.0))
        return step.mean_pressure_m, todini_index(self._network, state, self._required_m), below_m

    def _pressure_m(self, state: SteadyState) -> Floats:
        return np.where(state.cut_off, 0.0, state.head_m - self._network.elevation_m)
