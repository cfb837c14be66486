"""Trying settings in EPANET, and linearising the network where they led."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from steadyhead.engines.hydraulics.checks import components
from steadyhead.engines.hydraulics.linearisation import Linearisation, Lineariser
from steadyhead.engines.hydraulics.response import Response, respond
from steadyhead.engines.hydraulics.state import CLOSED, SteadyState
from steadyhead.engines.hydraulics.toolkit import EN, Floats, Ints
from steadyhead.engines.recommend.effort import Effort
from steadyhead.engines.recommend.goals import Goals, Outcome
from steadyhead.engines.recommend.limits import ValveLimits
from steadyhead.engines.study.simulator import Simulator

WARM_FROM_LINKS = 2_000  # below this a cold solve costs little more, and needs no second check
FLOOR_BUFFER_M = 0.002  # the search aims this far above the floor, so that its small errors stay on the safe side
SOLVER_NOISE_M = 2e-4
MOST_NEW_WATCHED = 40


@dataclass(eq=False)
class Trial:
    outcome: Outcome
    keeps_floor: bool
    states: list[SteadyState] = field(repr=False)
    model: Linearisation | None = field(default=None, repr=False)

    @property
    def settings_m(self) -> Floats:
        return self.outcome.settings_m


@dataclass(frozen=True, eq=False)
class Forecast:
    outcome: Outcome
    response: Response
    floor_m: Floats  # scenario by watched node


class Trials:
    """Works on the scenarios that EPANET solves with today's settings."""

    def __init__(self, simulator: Simulator, effort: Effort) -> None:
        network, scoring = simulator.network, simulator.scoring
        self.effort = effort
        self.limits = ValveLimits(simulator.study, simulator.current_m)
        self.rows = np.flatnonzero([state.fault is None for state in simulator.today_states])
        self.observers: list[Callable[[Trial], None]] = []  # each is shown every trial
        self._warm = len(network.link_ids) >= WARM_FROM_LINKS
        # Whether a trial is already the cold solve of every scenario that an answer needs.
        self.is_final = not self._warm and len(self.rows) == len(simulator.today_states)
        self._solver, self._elevation_m = simulator.solver, network.elevation_m
        self._scenarios = [simulator.study.scenarios[row] for row in self.rows]
        self._lineariser = Lineariser(simulator.solver, self._scenarios)
        self._solve_work = min(22.0, 2 + len(self.rows) * (0.05 + len(network.link_ids) / 1000))

        self.affordable_checks = int(np.clip(40 / self._solve_work, 2, 6))  # restarts taken to EPANET in a round

        self._today_states = states = [simulator.today_states[row] for row in self.rows]
        today_m = simulator.today.pressure_m[self.rows]
        self._watched = scoring.nodes
        self.goals = Goals(scoring, self.rows, ~np.isnan(today_m[:, scoring.nodes]))
        self._must_be_supplied = ~np.isnan(today_m) & (
            network.is_customer | np.isin(range(today_m.shape[1]), scoring.nodes)
        )
        self._mean_weight = None
        if not scoring.by_goals:
            weight = np.outer(scoring.scenario_weight[self.rows], scoring.node_weight)
            weight *= ~np.array([state.drained for state in states])
            self._mean_weight = weight / max(weight.sum(), 1e-300)
        self._floor_m = self._aimed_floor_m = None
        if scoring.floor_m is not None:
            self._floor_m = scoring.floor_m[self.rows]
            self._aimed_floor_m = np.fmin(self._floor_m + FLOOR_BUFFER_M, today_m - SOLVER_NOISE_M / 2)
            self._zone = components(network, (network.link_type <= EN.EN_PIPE) & (states[0].status != CLOSED))
            self._watch_tightest(today_m - self._aimed_floor_m, np.inf)
        self.today = self._record(self.limits.current_m, states)

    @property
    def watched_count(self) -> int:
        return len(self._watched)

    def run(self, settings_m: Floats) -> Trial | None:
        """None if EPANET fails with these settings, or if they cut anybody off."""
        if not self.limits.changed(settings_m).any():
            return self.today
        settings_m = np.where(self.limits.changed(settings_m), settings_m, self.limits.current_m)
        states = []
        for scenario, today, needed in zip(self._scenarios, self._today_states, self._must_be_supplied, strict=True):
            self.effort.spend(self._solve_work / len(self._scenarios))
            state = self._solver.solve(scenario, settings_m, warm=self._warm, retry=today.retried)
            if state.fault or (state.cut_off & needed).any():
                return None
            states.append(state)
        trial = self._record(settings_m, states)
        for observe in self.observers:
            observe(trial)
        self.effort.report()
        return trial

    def forecast(self, around: Trial, settings_m: Floats, guess: Ints | None = None) -> Forecast:
        """What the network, linearised at a trial, would do with other settings."""
        if around.model is None or around.model.pressure_m.shape[1] != len(self._watched):
            self.effort.spend(self._solve_work / 5)
            around.model = self._lineariser.linearise(around.states, self._watched, self._mean_weight)
        self.effort.spend(0.4)
        response = respond(around.model, settings_m, guess)
        pressure_m = response.pressure_m
        floor_m = (
            np.full(pressure_m.shape, -np.inf) if self._aimed_floor_m is None else self._aimed_floor_m[:, self._watched]
        )
        below_floor_m = float((floor_m - pressure_m).max(initial=0.0))
        return Forecast(
            Outcome(settings_m, self.goals.above(pressure_m), response.mean_m, below_floor_m), response, floor_m
        )

    def _record(self, settings_m: Floats, states: list[SteadyState]) -> Trial:
        pressure_m = np.array([state.head_m for state in states]) - self._elevation_m
        mean_m = 0.0 if self._mean_weight is None else float((self._mean_weight * pressure_m).sum())
        below_floor_m, keeps_floor = 0.0, True
        if self._floor_m is not None and self._aimed_floor_m is not None:
            slack_m = pressure_m - self._aimed_floor_m
            below_floor_m = float(-slack_m.min(initial=0.0))
            keeps_floor = bool((pressure_m >= self._floor_m - SOLVER_NOISE_M).all())
            if below_floor_m > 0:
                self._watch_tightest(slack_m, 0.0)
        above_goal_m = self.goals.above(pressure_m[:, self._watched])
        return Trial(Outcome(settings_m, above_goal_m, mean_m, below_floor_m), keeps_floor, states)

    def _watch_tightest(self, slack_m: Floats, below_m: float) -> None:
        """The linear model follows only customers who have been nearest the floor in a zone or a scenario."""
        least_m = np.fmin.reduce(slack_m)
        order = np.argsort(least_m, kind="stable")
        in_zones = order[np.sort(np.unique(self._zone[order], return_index=True)[1])]
        in_scenarios = np.unique(np.nan_to_num(slack_m, nan=np.inf).argmin(axis=1))
        tight = dict.fromkeys([*in_scenarios.tolist(), *in_zones.tolist()])
        fresh = [node for node in tight if least_m[node] < below_m and node not in self._watched]
        self._watched = np.append(self._watched, np.array(fresh[:MOST_NEW_WATCHED], dtype=np.intp))
