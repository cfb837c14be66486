"""Solves a study's scenarios one after another, each for settings of its own."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from steadyhead.core.errors import HydraulicsError
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.timetable import LAST_HOUR, LONGEST_STEP_H
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats
from steadyhead.engines.schedule import summary
from steadyhead.engines.schedule.carrying import Carrier
from steadyhead.engines.schedule.choice import choose_valves
from steadyhead.engines.schedule.day import DayRun, run_steps, step_times_s
from steadyhead.engines.schedule.day_check import judge_day
from steadyhead.engines.schedule.descent import TOLERANCE_M
from steadyhead.engines.schedule.gauges import Guards
from steadyhead.engines.schedule.results import Report, Schedule
from steadyhead.engines.schedule.scouting import Scouting
from steadyhead.engines.schedule.step_solver import Answer, StepSolver
from steadyhead.engines.study import checks
from steadyhead.engines.study.naming import wording_of
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study

NO_DAY = (
    "Tank levels were not carried from step to step, because the scenarios do not make a day: there must be two or "
    f"more, each later than the one before by at most {LONGEST_STEP_H} hours, within the first {LAST_HOUR // 24} days."
)
NO_RUN = "Tank levels were not carried from step to step, because EPANET could not simulate the whole day."


class Scheduler:
    """One model, set up once for many sets of scenarios. Not for use by two threads at once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._simulator = Simulator(study)
        self._network = self._simulator.network
        try:
            self._steps = StepSolver(self._simulator, summary.with_absolute_minimums(self._simulator))
        except BaseException:
            self._simulator.close()
            raise

    def solve(
        self,
        scenarios: Sequence[Scenario] | None = None,
        *,
        carry_tanks: bool = False,
        check_day: bool = True,
        progress: Report | None = None,
    ) -> Schedule:
        """By default the scenarios are the study's. `progress` may raise, to cancel."""
        started, report = time.perf_counter(), progress or (lambda *_: None)
        study = self.study if scenarios is None else replace(self.study, scenarios=tuple(scenarios))
        checks.check_values(study)
        checks.check_against_model(study, self._simulator.solver.project, self._network)
        self._steps.forget()
        free = choose_valves(self._steps, study.scenarios, lambda: report(0.0, "Choosing the valves to change"))
        times_s = step_times_s(study.scenarios)
        has_tanks = bool((self._network.node_type == EN.EN_TANK).any())
        today = run = None
        answers: list[Answer] = []
        if times_s and (check_day or carry_tanks):
            report(0.0, "Simulating the day with today's settings")
            today = self._run(study, times_s, [self._steps.limits.current_m] * len(study.scenarios))
        if times_s and today and today.is_complete and carry_tanks:
            answers, run = Carrier(study, self._network, self._steps, times_s, today).solve(free, report)
        if not (is_carried := len(answers) == len(study.scenarios)):
            answers = self._one_by_one(study.scenarios, free, report)
            if times_s and today:
                report(0.97, "Checking the whole day")
                run = self._run(study, times_s, [answer.settings_m for answer in answers])
        if not any(answer.step.solved for answer in answers):
            raise HydraulicsError("EPANET found no steady solution in any scenario, even with today's settings.")
        schedule = self._summarise(study, answers, today.scenarios if today and is_carried and has_tanks else None)
        not_carried = [NO_RUN if times_s else NO_DAY] * (carry_tanks and has_tanks and not is_carried)
        if times_s and run and today and check_day:
            schedule = replace(schedule, day=judge_day(study, self._network, times_s, run, today, wording_of(study)))
        notes, seconds = (*schedule.notes, *not_carried), time.perf_counter() - started
        return replace(schedule, carried_tanks=is_carried and has_tanks, notes=notes, seconds=seconds)

    def _run(self, study: Study, times_s: list[int], settings_m: Sequence[Floats]) -> DayRun:
        current_m = self._steps.limits.current_m
        return run_steps(study, self._network, current_m, times_s, lambda place, *_: settings_m[place])

    def _one_by_one(self, scenarios: Sequence[Scenario], free: Bools, report: Report) -> list[Answer]:
        """Each step starts from the one before. What a wide search finds is also handed back to the steps before it."""
        steps, answers, scouting = self._steps, list[Answer](), Scouting(scenarios)
        for place, scenario in enumerate(scenarios):
            report(0.97 * place / len(scenarios), f"Finding the settings for {scenario.name}")
            hints = [answer.settings_m for answer in answers[-1:]]
            widely = scouting.is_due(place, answers)
            answers.append(steps.solve(steps.footing(scenario), free, hints, Guards(), widely=widely))
            for back in reversed(range(place if answers[-1].jumped else 0)):
                old, hints = answers[back], [answers[back + 1].settings_m]
                new = steps.solve(steps.footing(scenarios[back]), free, hints, Guards(), widely=False)
                kept = new if new.merit_m < old.merit_m - TOLERANCE_M else old
                iterations = old.step.iterations + new.step.iterations
                answers[back] = replace(kept, step=replace(kept.step, iterations=iterations))
                if kept is old:
                    break
        return answers

    def _summarise(self, study: Study, answers: list[Answer], own_day: Sequence[Scenario] | None) -> Schedule:
        """With carried levels, today's settings are scored on the levels of their `own_day`."""
        solver, steps = self._steps, [answer.step for answer in answers]
        if own_day:
            means_m = [solver.mean_m(solver.footing(scenario)) for scenario in own_day]
            steps = [replace(step, today_mean_pressure_m=mean_m) for step, mean_m in zip(steps, means_m, strict=True)]
        mean_m = summary.weighted_mean(study, answers, [step.mean_pressure_m for step in steps])
        today_m = summary.weighted_mean(study, answers, [step.today_mean_pressure_m for step in steps])
        scores_m = mean_m, today_m
        if study.objective == "goals":
            before_m = [solver.pressures_m(solver.footing(scenario).today) for scenario in own_day or study.scenarios]
            scores_m = summary.goal_scores(study, self._network, answers, np.array(before_m))
        used, notes = summary.solver_used(answers), tuple(summary.remarks(study, answers))
        return Schedule(tuple(steps), *scores_m, mean_m, today_m, *used, None, False, notes, 0.0)

    def close(self) -> None:
        self._steps.close()
        self._simulator.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def find_schedule(study: Study, *, carry_tanks: bool = False, progress: Report | None = None) -> Schedule:
    with Scheduler(study) as scheduler:
        return scheduler.solve(carry_tanks=carry_tanks, progress=progress)
