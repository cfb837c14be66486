"""The search over which valves to visit: add one, drop one, swap one, or let the MILP choose them all."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from steadyhead.engines.hydraulics.state import ACTIVE
from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.recommend.aim import Aim
from steadyhead.engines.recommend.descent import descend, improve
from steadyhead.engines.recommend.model.problem import choose_states
from steadyhead.engines.recommend.moves import by_influence, representative_scenarios, waking_settings, with_setting
from steadyhead.engines.recommend.ranking import VISIT_M, Ranking
from steadyhead.engines.recommend.steps import settle_on_steps
from steadyhead.engines.recommend.trials import Forecast, Trial, Trials

MOST_ADDITIONS = 10
MOST_DROPS = 10
MOST_SWAPPED_OUT = 4
FORECAST_ERROR_M = 0.02  # roughly, for each metre that a setting moves


@dataclass(frozen=True, eq=False)
class Candidate:
    forecast: Forecast
    free: Bools


class Planner:
    def __init__(self, trials: Trials, ranking: Ranking, use_milp: bool) -> None:
        self._trials, self._ranking, self._limits, self._use_milp = trials, ranking, trials.limits, use_milp

    def grow(self, most: int, aim: Aim, *, until: float) -> Trial:
        """From today, add the valve that helps most, again and again."""
        plan = self._trials.today
        for _ in range(most):
            if self._trials.effort.used >= until or not (found := self._try(self._additions(plan, aim), aim)):
                break
            plan = found
            if self._ranking.goals_met and self._ranking.score(plan.outcome) <= self._ranking.tie_m:
                break
        return self._settle(plan, aim, self._limits.changed(plan.settings_m)) or plan

    def make_legal(self, relaxed: Trial) -> None:
        """Turn the best free settings into the best plan with whole steps, and no more visits than are allowed."""
        aim, limits = self._ranking.scoring_aim, self._limits
        if limits.max_changes == limits.adjustable.sum():
            self._settle(relaxed, aim, limits.adjustable)
            if not relaxed.keeps_floor:
                self._fit(relaxed.settings_m, aim, limits.adjustable)
            return
        self._choose_visits(relaxed, aim, limits.max_changes)
        self._choose_visits(self._ranking.best, aim, limits.max_changes)
        plan: Trial | None = self._without_idle(relaxed, aim)
        while plan and self._count(plan) > limits.max_changes and self._trials.effort.used < 0.6:
            plan = self._try(self._drops(plan, aim), aim, checks=1)
        if plan and self._count(plan) <= limits.max_changes:
            self._settle(plan, aim, limits.changed(plan.settings_m))
        self._exchange(aim)

    def tidy(self) -> None:
        """Among plans that tie with the best score, look for smaller other misses, fewer visits and smaller changes."""
        ranking, limits = self._ranking, self._limits
        may_add = limits.max_changes == limits.adjustable.sum()
        free = limits.changed(ranking.best.settings_m) | may_add & limits.adjustable & self._in_range
        plan = descend(self._trials, ranking.best, ranking.tidying_aim, free, steps=3)
        plan = self._without_idle(plan, ranking.tidying_aim)
        self._settle(plan, ranking.tidying_aim, limits.changed(plan.settings_m))
        self._without_idle(ranking.best, ranking.tidying_aim)
        if ranking.goals_met and ranking.best_score_m == 0 and self._count(ranking.best) > 1:
            self._choose_visits(ranking.best, ranking.tidying_aim, self._count(ranking.best) - 1)
        self._thin()
        if ranking.best_score_m == 0 and ranking.by_goals:
            self.grow(self._count(ranking.best) - 1, ranking.scoring_aim, until=0.8)
            self._fit(ranking.best.settings_m, ranking.tidying_aim, limits.changed(ranking.best.settings_m))
            self._exchange(ranking.tidying_aim)
            self._thin()

    @property
    def _in_range(self) -> Bools:
        return np.asarray(
            np.clip(self._limits.current_m, self._limits.low_m, self._limits.high_m) == self._limits.current_m
        )

    def _count(self, plan: Trial) -> int:
        return int(self._limits.changed(plan.settings_m).sum())

    def _thin(self) -> None:
        """Drop valves one after another on the linear model. EPANET checks the thinnest plan first, then the fullest."""
        ranking, effort, plan = self._ranking, self._trials.effort, None
        while plan is not ranking.best and effort.used < 1:
            plan, aim = ranking.best, ranking.tidying_aim
            chain, doubtful = self._drop_in_turn(plan, aim)
            for candidate in [*chain[-1:], *chain[:-1][:1], *_by_merit(doubtful, aim)[:2]]:
                if ranking.best is plan and effort.used < 1.2:
                    self._fit(candidate.forecast.outcome.settings_m, aim, candidate.free, aim.merit(plan.outcome) + 0.2)

    def _drop_in_turn(self, plan: Trial, aim: Aim) -> tuple[list[Candidate], list[Candidate]]:
        """Ever thinner plans that seem to tie with the best, and those that only just seem not to."""
        ranking, chain, doubtful, refusals = self._ranking, list[Candidate](), [], 0
        last = self._trials.forecast(plan, plan.settings_m).outcome
        for valve in self._least_needed(plan, aim):
            candidate = self._candidate(plan, self._reverted(last.settings_m, valve), aim)
            outcome = candidate.forecast.outcome
            excess_m = ranking.score(outcome) - ranking.tie_m + outcome.below_floor_m
            if excess_m <= 1e-4 and ranking.cost(outcome) < ranking.cost(last):
                chain.append(candidate)
                last = outcome
            elif 0 < excess_m <= FORECAST_ERROR_M * np.abs(outcome.settings_m - plan.settings_m).max():
                doubtful.append(candidate)
            elif (refusals := refusals + 1) >= (MOST_DROPS if ranking.goals_met else MOST_DROPS // 2):
                break
        return chain, doubtful

    def _exchange(self, aim: Aim) -> None:
        ranking, limits, plan = self._ranking, self._limits, None
        while plan is not ranking.best and self._trials.effort.used < 1:
            plan = ranking.best
            merit = aim.merit(plan.outcome)
            candidates = self._swaps(plan, aim)
            if self._count(plan) < limits.max_changes and not ranking.goals_met:
                candidates = _by_merit(candidates + self._additions(plan, aim), aim)
            for candidate in candidates[:3]:
                is_near = aim.merit(candidate.forecast.outcome) < merit + FORECAST_ERROR_M * (not ranking.goals_met)
                if is_near and ranking.best is plan and self._trials.effort.used < 1:
                    self._fit(candidate.forecast.outcome.settings_m, aim, candidate.free, merit)

    def _choose_visits(self, around: Trial, aim: Aim, most: int) -> None:
        if not self._use_milp:
            return
        at = self._trials.forecast(around, around.settings_m)
        chosen_m = choose_states(
            at, aim, representative_scenarios(at), self._trials.effort, most_changes=most, visit_m=VISIT_M
        )
        if chosen_m is not None:
            free = np.abs(chosen_m - self._limits.current_m) > 1e-3
            start = improve(self._trials, around, chosen_m, aim, self._limits.box(free))
            self._fit(start.outcome.settings_m, aim, free)

    def _fit(self, start_m: Floats, aim: Aim, free: Bools, rival: float = np.inf) -> None:
        if start := self._trials.run(start_m):
            plan = descend(self._trials, start, aim, free, steps=5, rival=rival)
            if aim.merit(plan.outcome) <= rival:
                self._settle(plan, aim, free)

    def _settle(self, plan: Trial, aim: Aim, free: Bools) -> Trial | None:
        return settle_on_steps(self._trials, plan, aim, free) if (self._limits.stepped & free).any() else plan

    def _try(self, candidates: list[Candidate], aim: Aim, checks: int = 2) -> Trial | None:
        """Take the best few forecasts to EPANET."""
        best, merit = None, np.inf
        for candidate in candidates[:checks]:
            if aim.merit(candidate.forecast.outcome) < merit and (
                start := self._trials.run(candidate.forecast.outcome.settings_m)
            ):
                plan = descend(self._trials, start, aim, candidate.free, steps=2, rival=merit)
                if aim.merit(plan.outcome) < merit:
                    best, merit = plan, aim.merit(plan.outcome)
        return best

    def _without_idle(self, plan: Trial, aim: Aim) -> Trial:
        """Put back, in one go, the valves whose change makes no difference."""
        best = self._trials.forecast(plan, plan.settings_m)
        ceiling = aim.merit(best.outcome) + 1e-3
        for valve in np.flatnonzero(self._limits.changed(plan.settings_m)).tolist():
            found = self._trials.forecast(plan, self._reverted(best.outcome.settings_m, valve), best.response.state)
            if aim.merit(found.outcome) <= ceiling:
                best = found
        if best.outcome.settings_m is plan.settings_m or not (trial := self._trials.run(best.outcome.settings_m)):
            return plan
        return trial if aim.merit(trial.outcome) <= ceiling + FORECAST_ERROR_M else plan

    def _reverted(self, settings_m: Floats, valve: int) -> Floats:
        return with_setting(settings_m, valve, self._limits.current_m[valve])

    def _candidate(self, plan: Trial, start_m: Floats, aim: Aim, added: int | None = None) -> Candidate:
        free = self._limits.changed(start_m)
        if added is not None:
            free[added] = True
        return Candidate(improve(self._trials, plan, start_m, aim, self._limits.box(free), steps=3), free)

    def _least_needed(self, plan: Trial, aim: Aim) -> list[int]:
        """The plan's valves, by the harm of putting each back."""

        def merit_without(valve: int) -> float:
            return aim.merit(self._trials.forecast(plan, self._reverted(plan.settings_m, valve)).outcome)

        return sorted(np.flatnonzero(self._limits.changed(plan.settings_m)).tolist(), key=merit_without)

    def _drops(self, plan: Trial, aim: Aim) -> list[Candidate]:
        starts = [self._reverted(plan.settings_m, valve) for valve in self._least_needed(plan, aim)[:MOST_DROPS]]
        return _by_merit((self._candidate(plan, start_m, aim) for start_m in starts), aim)

    def _additions(
        self, plan: Trial, aim: Aim, base_m: Floats | None = None, most: int = MOST_ADDITIONS
    ) -> list[Candidate]:
        base_m = plan.settings_m if base_m is None else base_m
        at = self._trials.forecast(plan, base_m)
        spare = self._limits.adjustable & ~self._limits.changed(plan.settings_m)
        candidates = []
        for valve in [valve for valve in by_influence(at, aim) if spare[valve]][:most]:
            is_working = (at.response.state[:, valve] == ACTIVE).any()
            for setting_m in [base_m[valve]] if is_working else waking_settings(at, valve)[-1:]:
                candidates.append(self._candidate(plan, with_setting(base_m, valve, setting_m), aim, valve))
        return _by_merit(candidates, aim)

    def _swaps(self, plan: Trial, aim: Aim) -> list[Candidate]:
        bases = [self._reverted(plan.settings_m, valve) for valve in self._least_needed(plan, aim)[:MOST_SWAPPED_OUT]]
        return _by_merit((one for base_m in bases for one in self._additions(plan, aim, base_m, 24 // len(bases))), aim)


def _by_merit(candidates: Iterable[Candidate], aim: Aim) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: aim.merit(candidate.forecast.outcome))
