"""What one tank did through the days. Shares are of its volume when full."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.safety.results import TankDays
from steadyhead.engines.safety.storage import Storage

AT_LIMIT = 1e-4
GOAL_ROUNDING = 1e-3
FALLING_A_DAY = 0.01
DAYS_AHEAD = 30


@dataclass(frozen=True, eq=False)
class TankHistory:
    tank: Storage
    time_h: Floats  # every step of the run; between steps the volume changes at a constant rate
    full: Floats

    @cached_property
    def hourly(self) -> Floats:
        return np.asarray(np.interp(np.arange(round(self.time_h[-1]) + 1), self.time_h, self.full))

    @cached_property
    def last_day(self) -> Floats:
        return np.asarray(self.full[self.time_h >= self.time_h[-1] - 24])

    @cached_property
    def turnover(self) -> float:
        """The water that both entered and left on the last day, over what the tank held on average."""
        change = np.diff(self.last_day)
        exchanged = min(change[change > 0].sum(), abs(change[change < 0].sum()))
        return float(exchanged / max(self.hourly[-24:].mean(), AT_LIMIT))

    @cached_property
    def hours_to_reserve(self) -> float | None:
        reserve = self.tank.reserve_full
        if not (reached := np.flatnonzero(self.full <= reserve + AT_LIMIT)).size:
            return None
        if (step := int(reached[0])) == 0:
            return 0.0
        return float(np.interp(reserve, self.full[[step, step - 1]], self.time_h[[step, step - 1]]))

    @cached_property
    def fall_a_day(self) -> float:
        """0 unless the tank fell on each of the last two days, and to a new low: a pump's cycle is no trend."""
        falls = -np.diff(self.hourly[::24])[-2:]
        new_low = self.last_day.min() <= self.full.min() + AT_LIMIT
        return float(falls[-1]) if new_low and falls.min() >= FALLING_A_DAY else 0.0

    @cached_property
    def lowest_ahead(self) -> float:
        """Where the fall leads in a month, if it goes on slowing as it did from one day to the next."""
        falls = -np.diff(self.hourly[::24])[-2:]
        ratio = min(1.0, falls[-1] / falls[0]) if self.fall_a_day else 0.0
        return float(self.last_day.min() - self.fall_a_day * (ratio ** np.arange(1, DAYS_AHEAD + 1)).sum())

    def goal_misses(self) -> dict[str, float]:
        """For each goal that is set, how far it is missed; negative where it is met."""
        goal = self.tank.goal
        misses = {}
        if goal.at_least is not None:
            misses["at_least"] = goal.at_least - float(self.last_day.min())
        if goal.at_most is not None:
            misses["at_most"] = float(self.last_day.max()) - goal.at_most
        if goal.turnover is not None:
            misses["turnover"] = goal.turnover - self.turnover
        return misses

    def result(self) -> TankDays:
        misses = self.goal_misses()
        return TankDays(
            id=self.tank.id,
            full=tuple(self.hourly.tolist()),
            reserve_m=self.tank.reserve_m,
            reserve_full=self.tank.reserve_full,
            hours_to_reserve=self.hours_to_reserve,
            lowest_full=float(self.last_day.min()),
            highest_full=float(self.last_day.max()),
            turnover=self.turnover,
            goal_met=max(misses.values()) <= GOAL_ROUNDING if misses else None,
        )
