"""The steps from today's settings up to flow modulation, each fitted from the one below."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from steadyhead.core.errors import HydraulicsError
from steadyhead.core.units import METRES_PER
from steadyhead.engines.controllers.bounds import Bounds, Margins
from steadyhead.engines.controllers.day import Day
from steadyhead.engines.controllers.fitting import Fitter, Trial
from steadyhead.engines.controllers.laws import FlowCurves, Law, TimeTable
from steadyhead.engines.controllers.periods import best_starts
from steadyhead.engines.controllers.run import Run
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.recommend import Progress, recommend
from steadyhead.engines.recommend.limits import ValveLimits
from steadyhead.engines.study.types import Valve
from steadyhead.engines.study.wording import PRESSURE_DECIMALS

Kind = Literal["today", "fixed", "two-step", "timed", "flow-modulated", "ideal"]
HOURS = 24
MOST_ADVISED_STEPS = 12
MOST_ADVICE_S = 60.0
CURVE_POINTS = 5
LEAST_SPAN_M3S = 1e-3
STAGES = (
    "Finding the best fixed settings",
    "Fitting the fixed settings to the whole day",
    "Holding the step-by-step settings to the whole day",
    "Fitting the day and night settings",
    "Fitting the time table",
    "Refining the step-by-step settings",
    "Fitting the flow curves",
)


@dataclass(frozen=True, eq=False)
class Rung:
    law: Law
    run: Run  # as it was fitted
    whole_day: Run  # the same run, unless the tanks were held
    margins: Margins | None  # of the whole day; None where that has a fault


class Ladder:
    """`as_today` are the day's steps with no boundary valve moved, where the study's have some."""

    def __init__(self, day: Day, *, carry_tanks: bool = True, as_today: Sequence[Scenario] = ()) -> None:
        self._day, self._holds = day, bool(day.tanks) and not carry_tanks
        self._now = now = TimeTable(np.array([list(day.simulator.current_m.values())]))
        whole_day = day.run(now, with_moves=False)
        today = day.hold(now, as_today or day.study.scenarios) if self._holds else whole_day
        if fault := whole_day.fault or today.fault:
            raise HydraulicsError(f"The day cannot be simulated with today's settings. {fault}")
        self.bounds, self.ideal_was_refitted = Bounds(day, whole_day), False
        self.today = Rung(now, today, whole_day, self.bounds.margins(whole_day))
        simulate = partial(day.hold, scenarios=day.study.scenarios) if self._holds else day.run
        self._fitter = Fitter(day, simulate, Bounds(day, today), carries=not self._holds)

    def climb(
        self, ideal_m: Floats, periods: int, by_hand: tuple[Valve, ...], progress: Callable[[Progress], None]
    ) -> dict[Kind, Rung]:
        """`ideal_m` has the best settings for each step by itself; its steps may be several of the day's.

        `by_hand` are the valves as a crew can set them.
        """
        study, current_m, fit = self._day.study, self._day.simulator.current_m, self._fitter.fit

        def stage(number: int) -> Callable[[float], None]:
            return lambda share: progress(Progress((number + share) / len(STAGES), STAGES[number]))

        unit, hand_study = study.pressure_unit, replace(study, valves=by_hand)
        step_m = METRES_PER[unit] / 10 ** PRESSURE_DECIMALS[unit]
        fine = ValveLimits(replace(study, valves=tuple(replace(v, step_m=step_m) for v in study.valves)), current_m)
        starts: list[Law] = [self._now]
        if self._holds or not self._day.tanks:  # it takes the tanks' levels as given, and so would empty them
            advice = recommend(
                replace(hand_study, scenarios=self._hardest_steps()),
                seconds=MOST_ADVICE_S,
                progress=lambda news: stage(0)(news.fraction),
            )
            starts.append(TimeTable(np.array([list(advice.settings_m.values())])))
        level = fit(starts, fine, lambda share: stage(1)(share / 2))
        fixed = fit([*starts, level.law], ValveLimits(hand_study, current_m), lambda share: stage(1)((1 + share) / 2))
        level = min(level, fixed, key=lambda trial: trial.rank)

        every = self._day.steps // len(ideal_m)
        ideal = self._fitter.attempt(TimeTable(ideal_m, tuple(range(0, self._day.steps, every))))
        hourly = tuple(range(0, self._day.steps, max(1, self._day.steps // HOURS)))
        if ideal.breach_m > 0:  # it sees one instant at a time: neither tomorrow's tanks, nor a peak within a step
            ideal, self.ideal_was_refitted = fit(self._tables(hourly, level, ideal), fine, stage(2)), True
        gain_m = level.run.mean_m - ideal.run.mean_m if level.margins and ideal.margins else np.zeros(self._day.steps)

        def cuts(count: int) -> tuple[int, ...]:
            return tuple(every * start for start in best_starts(gain_m.reshape(-1, every).min(axis=1), count))

        two_step = fit(self._tables(cuts(2), level, ideal), fine, stage(3))
        timed = fit(self._tables(cuts(periods), level, two_step, ideal), fine, stage(4))
        two_step = min(two_step, level, key=lambda trial: trial.rank)  # a controller need not use all its periods
        timed = min(timed, two_step, key=lambda trial: trial.rank)
        if timed.rank < ideal.rank:
            again = fit(self._tables(hourly, timed), fine, stage(5))
            ideal, self.ideal_was_refitted = min(again, timed, key=lambda trial: trial.rank), True
        curved = fit(self._curves(level, timed), fine, stage(6))
        found: dict[Kind, Trial] = {
            "fixed": fixed,
            "two-step": two_step,
            "timed": timed,
            "flow-modulated": curved,
            "ideal": ideal,
        }
        return {"today": self.today, **{kind: self._checked(trial) for kind, trial in found.items()}}

    def _hardest_steps(self) -> tuple[Scenario, ...]:
        """The recommender's time grows with its scenarios, and the fit that follows it sees every step."""
        if self._day.steps <= HOURS:
            return self._day.study.scenarios
        spells = np.arange(self._day.steps).reshape(MOST_ADVISED_STEPS, -1)
        mean_m = self.today.run.mean_m
        return tuple(self._day.study.scenarios[steps[mean_m[steps].argmin()]] for steps in spells)

    def _checked(self, trial: Trial) -> Rung:
        whole_day = self._day.run(trial.law) if self._holds else trial.run
        return Rung(trial.law, trial.run, whole_day, None if whole_day.fault else self.bounds.margins(whole_day))

    def _tables(self, starts: tuple[int, ...], *known: Trial) -> list[Law]:
        """Starts for a fit: in each period, a known day's highest settings, its mean ones, and its hardest step's."""
        blank = TimeTable(np.tile(self._now.settings_m, (len(starts), 1)), starts)
        period = np.array([blank.period_of(step) for step in range(self._day.steps)])
        members = [np.flatnonzero(period == number) for number in range(len(starts))]
        tables = []
        for run in (trial.run for trial in known if trial.margins):
            settings_m, mean_m = np.array([instant.settings_m for instant in run.at_steps]), run.mean_m
            tables.append([settings_m[steps].max(axis=0) for steps in members])
            tables.append([settings_m[steps].mean(axis=0) for steps in members])
            tables.append([settings_m[steps[mean_m[steps].argmax()]] for steps in members])
        return [TimeTable(table, starts) for table in np.unique(np.round(tables, 9), axis=0)] if tables else [blank]

    def _curves(self, level: Trial, timed: Trial) -> list[Law]:
        """Level curves to start from, over the flows that the valves have with fixed and with timed settings."""
        runs = [trial.run for trial in (level, timed) if trial.margins] or [self.today.run]
        flow_m3s = np.array([instant.flow_m3s[: len(self._day.valves)] for run in runs for instant in run.instants])
        low_m3s = np.maximum(flow_m3s.min(axis=0), 0.0)
        points = np.linspace(low_m3s, np.maximum(flow_m3s.max(axis=0), low_m3s + LEAST_SPAN_M3S), CURVE_POINTS)
        return [FlowCurves(np.tile(level.law.settings_m, (CURVE_POINTS, 1)), points)]
