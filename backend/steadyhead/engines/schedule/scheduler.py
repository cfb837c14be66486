"""Solves a study's scenarios one after another, each for settings of its own."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.schedule.gauges import Guards
from steadyhead.engines.schedule.results import Report, Schedule
from steadyhead.engines.schedule.step_solver import Answer, StepSolver
from steadyhead.engines.study import checks
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study


class Scheduler:
    """One model, set up once for many sets of scenarios. Not for use by two threads at once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._simulator = Simulator(study)
        self._steps = StepSolver(self._simulator)

    def solve(
        self,
        scenarios: Sequence[Scenario] | None = None,
        *,
        carry_tanks: bool = False,
        check_day: bool = True,
        progress: Report | None = None,
    ) -> Schedule:
        """By default the scenarios are the study's. `progress` may raise, to cancel."""
        started = time.perf_counter()
        study = self.study if scenarios is None else replace(self.study, scenarios=tuple(scenarios))
        checks.check_values(study)
        checks.check_against_model(study, self._simulator.solver.project, self._simulator.network)
        answers: list[Answer] = []
        for scenario in study.scenarios:
            if progress:
                progress(len(answers) / len(study.scenarios), f"Finding the settings for {scenario.name}")
            hints = [answer.settings_m for answer in answers[-1:]]
            today, free = self._steps.today(scenario), self._steps.limits.adjustable
            answers.append(self._steps.solve(study, scenario, today, free, hints, Guards(), widely=not hints))
        steps = tuple(answer.step for answer in answers)
        weight = [step.scenario.weight for step in steps if step.solved]
        means = [(step.mean_pressure_m, step.today_mean_pressure_m) for step in steps if step.solved]
        mean_m, today_m = np.average(means, axis=0, weights=weight).tolist()
        note, seconds = "The search ran on EPANET.", time.perf_counter() - started
        return Schedule(steps, mean_m, today_m, mean_m, today_m, "epanet", note, None, False, (), seconds)

    def close(self) -> None:
        self._simulator.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def find_schedule(study: Study, *, carry_tanks: bool = False, progress: Report | None = None) -> Schedule:
    with Scheduler(study) as scheduler:
        return scheduler.solve(carry_tanks=carry_tanks, progress=progress)
