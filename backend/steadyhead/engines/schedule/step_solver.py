"""One step from start to finish: today's state, the search, EPANET's check, and the repair if that fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyhead.engines.hydraulics.linearisation import Lineariser
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.state import SteadyState
from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.recommend.limits import ValveLimits
from steadyhead.engines.schedule.descent import Descent, Iterate
from steadyhead.engines.schedule.gauges import Gauges, Guards
from steadyhead.engines.schedule.plant import EpanetPlant, Plant
from steadyhead.engines.schedule.results import ScheduleStep
from steadyhead.engines.schedule.step_search import StepSearch
from steadyhead.engines.schedule.subproblem import Subproblem
from steadyhead.engines.study.scoring import half_pipe_lengths
from steadyhead.engines.study.simulator import STATE_NAMES, Simulator
from steadyhead.engines.study.types import Study

NAN = float("nan")


@dataclass(frozen=True, eq=False)
class Answer:
    step: ScheduleStep
    settings_m: Floats
    merit_m: float
    state: SteadyState
    today: SteadyState
    uncovered: str | None  # what made the search run on EPANET


class StepSolver:
    def __init__(self, simulator: Simulator) -> None:
        self._solver, self._network = simulator.solver, simulator.network
        self.limits = ValveLimits(simulator.study, simulator.current_m)
        self._lineariser = Lineariser(self._solver, simulator.study.scenarios[:1])
        self._weight = half_pipe_lengths(self._network)
        self._lp = Subproblem()

    def today(self, scenario: Scenario) -> SteadyState:
        return self._solver.solve(scenario, self.limits.current_m)

    def solve(
        self,
        study: Study,
        scenario: Scenario,
        today: SteadyState,
        free: Bools,
        hints: Sequence[Floats],
        guards: Guards,
        *,
        widely: bool,
    ) -> Answer:
        current_m = self.limits.current_m
        if today.fault or not self._weight[~today.drained].any():
            settings_m = dict(zip(self._names, current_m.tolist(), strict=True))
            flows_m3s = dict.fromkeys(self._names, NAN)
            step = ScheduleStep(scenario, settings_m, flows_m3s, {}, NAN, NAN, NAN, None, NAN, False, 0, solved=False)
            return Answer(step, current_m, 0.0, today, today, None)
        gauges, weight = Gauges(study, self._network, today, guards), self._weight * ~today.drained

        def searching(plant: Plant, own_today: SteadyState) -> tuple[StepSearch, Iterate]:
            descent = Descent(plant, gauges, weight / weight.sum(), self._network.elevation_m, own_today, self._lp)
            start = descent.judge(current_m, own_today)
            assert start is not None
            return StepSearch(descent, self.limits, free, self._solver.valves, self._network), start

        plant, own_today, uncovered = self._quickest(scenario, today)
        search, start = searching(plant, own_today)
        found = search.best(start, hints, widely=widely)
        check, before = searching(EpanetPlant(self._solver, self._lineariser, scenario, warm=False), today)
        checked = before if found is start else check.descent.at(found.settings_m)
        if not checked or not _confirms(gauges, found, checked):
            checked = check.best(before, [found.settings_m], widely=False)
        iterations = search.descent.iterations + check.descent.iterations
        step = self._describe(scenario, gauges, checked, before, iterations)
        return Answer(step, checked.settings_m, found.merit_m, checked.state, today, uncovered)

    def _quickest(self, scenario: Scenario, today: SteadyState) -> tuple[Plant, SteadyState, str | None]:
        return EpanetPlant(self._solver, self._lineariser, scenario, warm=True), today, "parts of its own"

    @property
    def _names(self) -> list[str]:
        return [self._network.link_ids[link] for link in self._solver.valves]

    def _describe(self, scenario: Scenario, gauges: Gauges, at: Iterate, today: Iterate, count: int) -> ScheduleStep:
        network, valves, names, state = self._network, self._solver.valves, self._names, at.state
        pressure_m = np.where(network.is_customer & ~state.cut_off, state.head_m - network.elevation_m, np.inf)
        lowest = int(pressure_m.argmin())
        is_served = np.isfinite(pressure_m[lowest])
        return ScheduleStep(
            scenario=scenario,
            settings_m=dict(zip(names, at.settings_m.tolist(), strict=True)),
            flows_m3s=dict(zip(names, state.flow_m3s[valves].tolist(), strict=True)),
            states={name: STATE_NAMES[int(status)] for name, status in zip(names, state.status[valves], strict=True)},
            mean_pressure_m=at.mean_m,
            today_mean_pressure_m=today.mean_m,
            lowest_pressure_m=float(pressure_m[lowest]) if is_served else NAN,
            lowest_node=network.node_ids[lowest] if is_served else None,
            shortfall_m=gauges.shortfall_m(state),
            holds=gauges.hold(state),
            iterations=count,
        )


def _confirms(gauges: Gauges, found: Iterate, checked: Iterate) -> bool:
    """EPANET keeps every limit, or misses only those that the search knew to be out of reach."""
    is_out_of_reach = found.gauges_m < gauges.bound_m - gauges.allowance_m
    kept = checked.gauges_m >= np.where(is_out_of_reach, found.gauges_m - 0.01, gauges.bound_m - gauges.allowance_m)
    return bool(kept.all()) and checked.mean_m < found.mean_m + 0.01
