"""Fire flow on the day of highest demand, with the tanks drawn down to their reserve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.hydraulics.scenario import Conditions, Scenario
from steadyhead.engines.hydraulics.state import SteadyState
from steadyhead.engines.hydraulics.toolkit import EN, Floats, Ints, Project
from steadyhead.engines.safety.case import Case
from steadyhead.engines.safety.finding import NOISE, Finding, skipped
from steadyhead.engines.safety.hydrants import choose_hydrants
from steadyhead.engines.safety.storage import Storage
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.wording import Wording

STEADY_PATTERN = "steadyhead-fire"
NOT_EMPTY_M = 0.01
LEAST_FACTOR = 1e-9
NO_WATER_M = -1e4


@dataclass(frozen=True)
class _Residual:
    pressure_m: float  # the lowest during the fire; NaN if there is no solution
    node: int


class FireTest:
    """Has an EPANET project of its own, in which demands do not yield to low pressure."""

    def __init__(self, simulator: Simulator, days: Conditions, tanks: Sequence[Storage], words: Wording) -> None:
        self._limits, self._network, self._words = simulator.study.safety, simulator.network, words
        self._own = Simulator(replace(simulator.study, scenarios=(Scenario("fire"),)))
        self._project = project = self._own.solver.project
        project.addpattern(STEADY_PATTERN)
        project.setdemandmodel(EN.EN_DDA, *project.getdemandmodel()[1:])
        self._scenario = _highest_day(simulator, project, days, tanks)

    def close(self) -> None:
        self._own.close()

    @cached_property
    def hydrants(self) -> Ints:
        if self._limits.hydrants:
            return np.array([self._network.node_index[h.node] for h in self._limits.hydrants])
        scenario, today, solver = self._scenario, Case(self._own.current_m), self._own.solver
        if (before := solver.solve(scenario, today.settings_m.values())).fault:
            return np.empty(0, dtype=np.intp)
        guarded = self._guarded(before)
        return choose_hydrants(
            solver, scenario, before, self._limits, lambda node: self._burn(scenario, today, node, guarded).pressure_m
        )

    @cached_property
    def _guarded_today(self) -> Ints:
        return self._guarded(self._own.solver.solve(self._scenario, self._own.current_m.values()))

    def run(self, case: Case) -> Finding:
        base = self._scenario
        scenario = replace(
            base,
            link_status={**base.link_status, **case.link_status},
            link_settings={link: value for link, value in base.link_settings.items() if link not in case.link_status},
            inflows_off=(*base.inflows_off, *case.inflows_off),
        )
        hydrants = self.hydrants.tolist()
        before = self._own.solver.solve(scenario, case.settings_m.values())
        if not hydrants:
            return skipped(
                "EPANET found no solution for the day of highest demand."
                if before.fault
                else "No junction with customers has a main large enough for the fire flow, and pressure to spare. "
                "Choose the hydrants yourself, or a smaller flow."
            )
        # Today's customers count too: a plan must not pass by taking their pressure away before the fire starts.
        guarded = np.union1d(self._guarded(before), self._guarded_today)
        return self._finding(hydrants, [self._burn(scenario, case, node, guarded) for node in hydrants])

    def _guarded(self, before: SteadyState) -> Ints:
        keeps = before.head_m - self._network.elevation_m >= self._limits.fire_pressure_m
        return np.flatnonzero(self._network.is_customer & ~before.cut_off & keeps & (before.fault is None))

    def _burn(self, scenario: Scenario, case: Case, hydrant: int, guarded: Ints) -> _Residual:
        project, solver = self._project, self._own.solver
        solver.board.switch_to(scenario)
        base_lps = 1000 * self._limits.fire_flow_m3s / project.getoption(EN.EN_DEMANDMULT)
        project.adddemand(hydrant + 1, base_lps, STEADY_PATTERN, "")
        try:
            state = solver.solve(scenario, case.settings_m.values())
        finally:
            project.deletedemand(hydrant + 1, project.getnumdemands(hydrant + 1))
        if state.fault:
            return _Residual(np.nan, hydrant)
        nodes = np.append(hydrant, guarded)
        pressure_m = np.where(state.cut_off, NO_WATER_M, state.head_m - self._network.elevation_m)[nodes]
        return _Residual(max(float(pressure_m.min()), NO_WATER_M), int(nodes[pressure_m.argmin()]))

    def _finding(self, hydrants: list[int], residuals: list[_Residual]) -> Finding:
        words, limits, names = self._words, self._limits, self._network.node_ids
        left_m = np.array([residual.pressure_m for residual in residuals])
        unsolved = np.isnan(left_m)
        past: Floats = np.where(unsolved, -np.inf, limits.fire_pressure_m - left_m)

        def detail(place: int) -> str:
            if unsolved[place]:
                return "EPANET found no solution with a fire here"
            node = residuals[place].node
            left = words.pressure(left_m[place]) if left_m[place] > 0 else "no pressure"
            return f"leaves {left} {'at the hydrant' if node == hydrants[place] else f'at {words.node(names[node])}'}"

        worst, failing = int(past.argmax()), int((past > NOISE).sum())
        least = words.pressure(limits.fire_pressure_m)
        tested = counted(len(hydrants), "hydrant" if limits.hydrants else "weak junction")
        summary = f"On the day of highest demand, {words.flow(limits.fire_flow_m3s)} at "
        summary += f"{words.node(names[hydrants[worst]])} {detail(worst)}"
        if unsolved.all():
            summary = "EPANET found no solution with a fire at any hydrant, so the fire flow is not proved."
        elif failing:
            summary += f", where {least} is needed. That is so at {failing} of {tested} tested."
        else:
            summary += f", against {least} needed. That is the lowest of {tested} tested."
        if unsolved.any() and not unsolved.all():
            summary += f" At {unsolved.sum()} of them, EPANET found no solution."
        ids = [names[node] for node in hydrants]
        return Finding(summary, "node", ids, unsolved * 1.0, past, detail, is_sample=not limits.hydrants)


def _highest_day(simulator: Simulator, project: Project, days: Conditions, tanks: Sequence[Storage]) -> Scenario:
    """The scenario nearest to the highest day's mean demand, scaled to it. Pumps follow the lowered tanks."""
    study, network = simulator.study, simulator.network
    drawn = np.array([s.outflow_m3s[network.is_junction].clip(0).sum() for s in simulator.today_states])
    solved = np.array([state.fault is None for state in simulator.today_states]) & (drawn > 0)
    weight = solved * np.array([scenario.weight + LEAST_FACTOR for scenario in study.scenarios])
    row, factor = 0, study.safety.max_day_factor
    if solved.any():
        wanted = factor * np.average(drawn[solved], weights=weight[solved])
        row = int(np.where(solved, np.abs(drawn - wanted), np.inf).argmin())
        factor = float(wanted / drawn[row])
    scenario = study.scenarios[row]
    controls = (project.getcontrol(index + 1) for index in range(project.getcount(EN.EN_CONTROLCOUNT)))
    by_level = {network.link_ids[link - 1] for _, link, _, node, _ in controls if node - 1 in {t.node for t in tanks}}
    freed = by_level - set(days.link_status)
    return replace(
        scenario,
        demand_factor=max(scenario.demand_factor * factor, LEAST_FACTOR),
        tank_levels_m={tank.id: max(tank.reserve_m, tank.levels_m[0] + NOT_EMPTY_M) for tank in tanks},
        link_status={link: state for link, state in scenario.link_status.items() if link not in freed},
        link_settings={link: value for link, value in scenario.link_settings.items() if link not in freed},
    )
