"""Runs a day in EPANET with the valves under a controller."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from steadyhead.core.time import DAY_S, HOUR_S
from steadyhead.engines.controllers.laws import Law, settings_of
from steadyhead.engines.controllers.run import Instant, Run
from steadyhead.engines.hydraulics.checks import Supply
from steadyhead.engines.hydraulics.controls import apply_conditions, commanded_state, controlled_links
from steadyhead.engines.hydraulics.results import bulk_reader, run_converges
from steadyhead.engines.hydraulics.scenario import Conditions, Scenario
from steadyhead.engines.hydraulics.solver import ACCEPTED_ERROR, TRIALS
from steadyhead.engines.hydraulics.state import CLOSED, SteadyState
from steadyhead.engines.hydraulics.stepping import Stepper, elapsed
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Project
from steadyhead.engines.safety.storage import read_storage
from steadyhead.engines.study.simulator import Simulator

ACCURACY = 1e-4
SETTLED_M = 0.005  # between a valve's setting and what its curve asks for at the flow that results
MOST_ROUNDS = 40
SHUT_LOSS = 1e12  # EPANET cannot close a check valve during a run
UNSOLVED = "EPANET could not balance the network {} hours in."
UNSETTLED = "The valves' settings and flows did not settle {} hours in, which is a sign of hunting."


class Day:
    """The study's scenarios are the day's equal steps. `moved` links follow them; all others follow the model."""

    def __init__(self, simulator: Simulator, moved: Sequence[str] = ()) -> None:
        self.simulator, self.study, self.network = simulator, simulator.study, simulator.network
        self.moved, self.valves = tuple(moved), simulator.solver.valves
        self.steps = len(self.study.scenarios)
        self.step_s = DAY_S // self.steps
        self.tanks = read_storage(self.study, simulator.solver.project, self.network)
        self.node_weight = simulator.scoring.node_weight
        self._metered = np.append(self.valves, simulator.caps.links).astype(np.intp)
        self._supply = Supply(self.network)

    def run(self, law: Law, *, with_moves: bool = True) -> Run:
        """One extended run, with the model's controls and rules, and the tanks filling and draining."""
        run, network = Run(self.steps, self.step_s, self.node_weight), self.network
        moved = self.moved if with_moves else ()
        with Project(self.study.model_text) as project:
            settings_m = settings_of(law, 0, np.zeros(len(self.valves)))
            apply_conditions(project, network, *self._overrides(settings_m, moved))
            project.setoption(EN.EN_ACCURACY, min(ACCURACY, project.getoption(EN.EN_ACCURACY)))
            project.setoption(EN.EN_TRIALS, TRIALS)
            self._move(project, moved, self.study.scenarios[0], EN.EN_INITSETTING, EN.EN_INITSTATUS)
            nodes = bulk_reader(project, "getnodevalues", len(network.node_ids))
            links = bulk_reader(project, "getlinkvalues", len(network.link_ids))
            controlled = controlled_links(project)
            pinned = {network.link_index[link] for link in (self.study.days or Conditions()).link_status}

            def solve(wanted_m: Floats) -> Floats | None:
                for valve, setting_m in zip(self.valves.tolist(), wanted_m.tolist(), strict=True):
                    if valve not in pinned:
                        project.setlinkvalue(valve + 1, EN.EN_SETTING, setting_m)
                return links(EN.EN_FLOW) / 1000 if run_converges(project, ACCEPTED_ERROR) else None

            stepper = Stepper(project, network, range(0, DAY_S + 1, self.step_s))
            for moment in stepper.steps():
                if moment.time_s >= DAY_S:
                    run.final_levels_m = self._levels(nodes(EN.EN_HEAD))
                    break
                step, since_s = divmod(moment.time_s, self.step_s)
                flow_m3s: Floats | None = links(EN.EN_FLOW) / 1000
                if moved and step and not since_s:
                    self._move(project, moved, self.study.scenarios[step], EN.EN_SETTING, EN.EN_STATUS)
                    flow_m3s = solve(settings_m)
                elif not moment.converged:
                    flow_m3s = solve(settings_m)
                settings_m, flow_m3s = self._settle(run, law, moment.time_s, settings_m, flow_m3s, solve)
                if flow_m3s is None:
                    return run
                head_m = nodes(EN.EN_HEAD)
                self._record(run, moment.time_s, settings_m, head_m, flow_m3s, self._cut_off(links))
                if not since_s or (run.is_hardest and not self.tanks):
                    run.samples[step] = self._scenario(project, controlled, moment.time_s, head_m), run.instants[-1]
            run.notes = stepper.notes
            if stepper.stopped:
                run.fault = f"The day's run {stepper.stopped}."
        return run

    def hold(self, law: Law, scenarios: Sequence[Scenario]) -> Run:
        """Each step as a steady state of its own, with the tanks where its scenario has them."""
        run = Run(self.steps, self.step_s, self.node_weight)
        settings_m = settings_of(law, 0, np.zeros(len(self.valves)))
        state: SteadyState

        def solve_in(scenario: Scenario, wanted_m: Floats) -> Floats | None:
            nonlocal state
            state = self.simulator.solver.solve(scenario, wanted_m, warm=True)
            return None if state.fault else state.flow_m3s

        for step, scenario in enumerate(scenarios):
            time_s, solve = step * self.step_s, partial(solve_in, scenario)
            settings_m, flow_m3s = self._settle(run, law, time_s, settings_m, solve(settings_m), solve)
            if flow_m3s is None:
                return run
            self._record(run, time_s, settings_m, state.head_m, flow_m3s, state.cut_off)
            run.samples[step] = scenario, run.instants[-1]
        run.final_levels_m = run.instants[-1].levels_m
        return run

    def _settle(
        self,
        run: Run,
        law: Law,
        time_s: int,
        settings_m: Floats,
        flow_m3s: Floats | None,
        solve: Callable[[Floats], Floats | None],
    ) -> tuple[Floats, Floats | None]:
        """Plain iteration, as the controllers themselves do it, so that it finds no balance that they would leave."""
        for _ in range(MOST_ROUNDS):
            if flow_m3s is None:
                run.fault = UNSOLVED.format(elapsed(time_s))
                return settings_m, None
            wanted_m = settings_of(law, time_s // self.step_s, flow_m3s[self.valves])
            if np.abs(wanted_m - settings_m).max() <= SETTLED_M:
                return settings_m, flow_m3s
            settings_m, flow_m3s = wanted_m, solve(wanted_m)
        run.fault = UNSETTLED.format(elapsed(time_s))
        return settings_m, None

    def _record(
        self, run: Run, time_s: int, settings_m: Floats, head_m: Floats, flow_m3s: Floats, cut_off: Bools
    ) -> None:
        network = self.network
        drop_m = head_m[network.start[self.valves]] - head_m[network.end[self.valves]]
        instant = Instant(time_s, settings_m, flow_m3s[self._metered], drop_m, self._levels(head_m))
        run.add(instant, np.where(cut_off, np.nan, head_m - network.elevation_m))

    def _levels(self, head_m: Floats) -> Floats:
        return (head_m - self.network.elevation_m)[[tank.node for tank in self.tanks]]

    def _cut_off(self, links: Callable[[int], Floats]) -> Bools:
        kind = self.network.link_type
        one_way = (kind == EN.EN_PRV) & (links(EN.EN_SETTING) != 0) | (kind == EN.EN_CVPIPE)
        return self._supply.cut_off(links(EN.EN_STATUS) != CLOSED, one_way)

    def _overrides(self, settings_m: Floats, moved: Sequence[str]) -> tuple[Conditions, dict[str, float]]:
        days = self.study.days or Conditions()
        settings = dict(zip(self.simulator.current_m, settings_m.tolist(), strict=True))
        return days.with_outages(dict.fromkeys(moved, "open")), settings

    def _move(self, project: Project, moved: Sequence[str], scenario: Scenario, setting: int, status: int) -> None:
        for name in moved:
            link, loss = self.network.link_index[name], scenario.loss_coefficients.get(name)
            if self.network.link_type[link] == EN.EN_CVPIPE:
                project.setlinkvalue(link + 1, EN.EN_MINORLOSS, SHUT_LOSS if loss is None else loss)
            elif loss is None:
                project.setlinkvalue(link + 1, status, 0)
            elif self.network.link_type[link] == EN.EN_TCV:
                project.setlinkvalue(link + 1, setting, loss)
            else:
                project.setlinkvalue(link + 1, EN.EN_MINORLOSS, loss)
                project.setlinkvalue(link + 1, status, 1)

    def _scenario(self, project: Project, controlled: list[int], time_s: int, head_m: Floats) -> Scenario:
        scenario = self.study.scenarios[time_s // self.step_s]
        states = {self.network.link_ids[link - 1]: commanded_state(project, link) for link in controlled}
        merged = {**scenario.link_status, **scenario.link_settings, **states}
        levels_m = dict(zip((tank.id for tank in self.tanks), self._levels(head_m).tolist(), strict=True))
        return replace(
            scenario,
            hour=time_s / HOUR_S,
            tank_levels_m={**scenario.tank_levels_m, **levels_m},
            link_status={link: state for link, state in merged.items() if isinstance(state, str)},
            link_settings={link: state for link, state in merged.items() if not isinstance(state, str)},
        )
