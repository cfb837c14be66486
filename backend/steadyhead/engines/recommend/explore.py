"""The search for the best score, with every adjustable valve free to take any setting in its range."""

from dataclasses import replace

import numpy as np

from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.recommend.aim import Aim
from steadyhead.engines.recommend.descent import descend, improve
from steadyhead.engines.recommend.model.problem import choose_states
from steadyhead.engines.recommend.moves import jumps, representative_scenarios, with_setting
from steadyhead.engines.recommend.trials import Forecast, Trial, Trials

GOOD_ENOUGH_M = 0.01
NEARLY_MET_M = 0.35


class Explorer:
    def __init__(self, trials: Trials, aim: Aim, by_goals: bool) -> None:
        self._trials, self._aim, self._by_goals = trials, aim, by_goals
        self._free = aim.limits.adjustable
        self._box = aim.limits.box(self._free)
        self._random = np.random.default_rng(0)
        self.best = trials.today
        trials.observers.append(self._seen)

    def run(self, use_milp: bool) -> None:
        trials, aim = self._trials, self._aim
        smooth = replace(aim, least_squares=True) if self._by_goals else aim
        leader = self._descend_from(np.clip(trials.today.settings_m, *self._box), smooth) or trials.today
        if use_milp and not self._done:
            leader = self._better(leader, self._descend_from(self._milp(leader), smooth, leader), smooth)
        if self._by_goals:
            self._hop(leader, smooth, until=0.35, patience=1)
            if aim.goals.worst(self.best.outcome) < NEARLY_MET_M:
                self._hop(self.best, smooth, until=0.85, patience=6)
        if not self._done:
            descend(trials, self.best, aim, self._free, steps=12)
        if use_milp and not self._done and trials.effort.used < 0.8:
            self._descend_from(self._milp(self.best), aim, self.best)
        self._hop(self.best, aim, until=1.0, patience=4)

    @property
    def _done(self) -> bool:
        outcome = self.best.outcome
        return self._by_goals and self.best.keeps_floor and self._aim.goals.worst(outcome) < GOOD_ENOUGH_M

    def _seen(self, trial: Trial) -> None:
        self.best = self._better(self.best, trial, self._aim)

    @staticmethod
    def _better(first: Trial, second: Trial | None, aim: Aim) -> Trial:
        return second if second and aim.merit(second.outcome) < aim.merit(first.outcome) else first

    def _milp(self, around: Trial) -> Floats | None:
        at = self._trials.forecast(around, around.settings_m)
        rows = representative_scenarios(at)
        aim = replace(self._aim, total=max(self._aim.total, 0.02))
        settings_m = choose_states(at, aim, rows, self._trials.effort)
        return (
            None if settings_m is None else improve(self._trials, around, settings_m, aim, self._box).outcome.settings_m
        )

    def _descend_from(self, settings_m: Floats | None, aim: Aim, rival: Trial | None = None) -> Trial | None:
        if settings_m is None or not (start := self._trials.run(settings_m)):
            return None
        to_beat = aim.merit(rival.outcome) if rival else np.inf
        return descend(self._trials, start, aim, self._free, rival=to_beat)

    def _hop(self, leader: Trial, aim: Aim, *, until: float, patience: int) -> None:
        """Follow jumps on the linear model, and take the most promising to EPANET, until none helps."""
        failures = 0
        tried: list[Floats] = []
        while failures < patience and not self._done and self._trials.effort.used < until:
            merit = aim.merit(leader.outcome)
            failures += 1
            for forecast in self._promising(leader, aim, scatter=failures > 1, tried=tried):
                if self._done or self._trials.effort.used >= until:
                    return
                tried.append(self._signature(forecast))
                found = self._descend_from(forecast.outcome.settings_m, aim, leader)
                leader = self._better(leader, found, aim)
                if aim.merit(leader.outcome) < merit - max(2 * aim.tolerance_m, 0.02 * merit * aim.least_squares):
                    failures = 0
                    break

    def _promising(self, leader: Trial, aim: Aim, *, scatter: bool, tried: list[Floats]) -> list[Forecast]:
        trials, here_m = self._trials, leader.settings_m
        at, merit = trials.forecast(leader, here_m), aim.merit(leader.outcome)
        if scatter:
            centre_m = np.median(at.response.outlet_m, axis=0)
            starts = [centre_m + self._random.normal(size=len(here_m)) * spread for spread in (0.5, 1, 2, 4) * 3]
        else:
            starts = [with_setting(here_m, *jump) for jump in jumps(at, aim)]
        found = []
        for start_m in starts:
            if trials.effort.used >= 1:
                break
            found.append(improve(trials, leader, start_m, aim, self._box))
            if aim.least_squares and aim.merit(found[-1].outcome) < 0.4 * merit:
                break
        known = [*tried, self._signature(at)]
        chosen: list[Forecast] = []
        for forecast in sorted(found, key=lambda forecast: aim.merit(forecast.outcome)):
            signature = self._signature(forecast)
            is_new = min(np.abs(signature - other).max() for other in known) > 0.2
            if len(chosen) < 2 and (
                is_new or (not chosen and aim.merit(forecast.outcome) < merit - 4 * aim.tolerance_m and not scatter)
            ):
                chosen.append(forecast)
                known.append(signature)
        return chosen

    @staticmethod
    def _signature(forecast: Forecast) -> Floats:
        """Two sets of settings are the same answer if they give the same pressures at the valves."""
        return forecast.response.outlet_m
