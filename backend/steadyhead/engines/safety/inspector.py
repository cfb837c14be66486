"""Puts a plan or a what-if through every check, beside today's settings."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Self

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.hydraulics.scenario import Conditions, LinkStatus
from steadyhead.engines.hydraulics.toolkit import EN, Project
from steadyhead.engines.safety import pressure_checks, tank_checks, valve_checks
from steadyhead.engines.safety.case import Case
from steadyhead.engines.safety.conditions import conditions_of, overrides_for
from steadyhead.engines.safety.days_report import describe_days, last_day_range, point_ranges
from steadyhead.engines.safety.finding import TITLES, Finding, compare, skipped
from steadyhead.engines.safety.fire import FireTest
from steadyhead.engines.safety.moments import Moments, of_scenarios
from steadyhead.engines.safety.multiday import DaysRun, simulate_days
from steadyhead.engines.safety.parallel import find_pairs, parallel_valves
from steadyhead.engines.safety.results import CheckKey, DaysResult, SafetyReport
from steadyhead.engines.safety.robustness import Extremes, Range, robustness
from steadyhead.engines.safety.storage import read_storage
from steadyhead.engines.safety.water_age import simulate_age, water_age
from steadyhead.engines.study.checks import find_node
from steadyhead.engines.study.evaluation import Evaluation
from steadyhead.engines.study.safety_checks import check_safety_against_model, check_safety_values
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.wording import Wording

Findings = dict[CheckKey, Finding]


@dataclass(frozen=True, eq=False)
class Screening:
    """The checks that can fail, which are those that the searches must respect, and the states behind them."""

    evaluation: Evaluation
    run: DaysRun | None  # None without tanks, or where only the scenarios were asked for
    moments: Moments
    findings: Findings


class Inspector:
    """The simulator stays the caller's to close. Not for use by two threads at once."""

    def __init__(self, simulator: Simulator, wording: Wording, watched_nodes: Sequence[str] = ()) -> None:
        self.simulator, self.wording = simulator, wording
        self._study, self._network = study, network = simulator.study, simulator.network
        check_safety_values(study)
        for name in watched_nodes:
            find_node(network, name, "points")
        self._points = list(dict.fromkeys([*(point.node for point in study.points), *watched_nodes]))
        with Project(study.model_text) as project:
            check_safety_against_model(study, project, network)
            self.tanks = read_storage(study, project, network)
        self._today = Case(simulator.current_m)
        self._resources = ExitStack()
        self._recent_runs = lru_cache(maxsize=2)(self._simulate)
        self._recent_evaluations = lru_cache(maxsize=2)(self._evaluate)

    def check(
        self,
        settings_m: Mapping[str, float] = MappingProxyType({}),
        *,
        link_status: Mapping[str, LinkStatus] = MappingProxyType({}),
        inflows_off: Sequence[str] = (),
    ) -> SafetyReport:
        """Valves that are not named keep today's setting. "Today" is without the overrides."""
        case = self._case(settings_m, link_status, inflows_off)
        today = self._today_inspected
        findings, off = today if case == self._today else self._inspect(case, self._screen(case, True))
        names = {"node": self.wording.node, "link": self.wording.link}
        return SafetyReport(
            tuple(compare(key, findings[key], today[0][key], names[findings[key].type]) for key in TITLES),
            self._days(case),
            () if off is None else point_ranges(self._network, self._points, off),
        )

    def days(
        self,
        settings_m: Mapping[str, float] = MappingProxyType({}),
        *,
        link_status: Mapping[str, LinkStatus] = MappingProxyType({}),
        inflows_off: Sequence[str] = (),
    ) -> DaysResult | None:
        """None if the model has no tanks. A run that cannot be trusted gives no tanks, and a note that says why."""
        return self._days(self._case(settings_m, link_status, inflows_off))

    def screen(self, settings_m: Mapping[str, float], *, with_days: bool = True) -> Screening:
        case = self._case(settings_m, {}, ())
        return self.today if with_days and case == self._today else self._screen(case, with_days)

    @cached_property
    def today(self) -> Screening:
        return self._screen(self._today, True)

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _case(
        self, settings_m: Mapping[str, float], link_status: Mapping[str, LinkStatus], inflows_off: Sequence[str]
    ) -> Case:
        case = Case({**self.simulator.current_m, **settings_m}, dict(link_status), tuple(inflows_off))
        self._recent_evaluations(case)  # refuses unknown names and impossible settings
        return case

    def _evaluate(self, case: Case) -> Evaluation:
        return self.simulator.evaluate(case.settings_m, link_status=case.link_status, inflows_off=case.inflows_off)

    def _screen(self, case: Case, with_days: bool) -> Screening:
        study, network, words = self._study, self._network, self.wording
        evaluation = self._recent_evaluations(case)
        run = self._run(case) if with_days and self.tanks else None
        moments = of_scenarios(study, evaluation)
        unsolved = len(study.scenarios) - len(moments)
        if run and run.complete:
            moments += run.moments
        findings: Findings = {
            "low-pressure": pressure_checks.lowest_pressure(moments, network, study.safety, words),
            "high-pressure": pressure_checks.highest_pressure(moments, network, study.safety, words),
            "fire-flow": self._fire.run(case) if study.safety.fire_flow_m3s else skipped("The fire flow is set to 0."),
            "tank-reserve": tank_checks.tank_reserve(run, words),
            "cavitation": valve_checks.cavitation(moments, network, study.safety, words),
            "flow-caps": valve_checks.flow_caps(moments, network, study.flow_caps, words),
        }
        if unsolved:
            findings["low-pressure"] = self._unproved(findings["low-pressure"], evaluation, unsolved)
        if run and not run.complete and self._today_run.complete:
            findings["tank-reserve"] = replace(findings["tank-reserve"], at_least="failed")
        return Screening(evaluation, run, moments, findings)

    def _unproved(self, finding: Finding, evaluation: Evaluation, unsolved: int) -> Finding:
        """What cannot be solved is not known to be safe. That fails if today's settings can be solved."""
        fails = not evaluation.trusted and self.simulator.today.any_solved
        if not finding.ids:
            return replace(finding, at_least="failed") if fails else finding
        summary = f"{finding.summary} EPANET found no solution in {counted(unsolved, 'scenario')}, left unchecked."
        return replace(finding, summary=summary, at_least="failed" if fails else "warned")

    def _inspect(self, case: Case, screening: Screening) -> tuple[Findings, Range | None]:
        study, network, words, limits = self._study, self._network, self.wording, self._study.safety
        run, overrides = self._run(case), overrides_for(self._conditions, case)
        ages_h = simulate_age(study.model_text, network, overrides, run) if run.complete else None
        off = self._extremes.range_of(case, screening.evaluation)
        last_day = last_day_range(run) if run.tanks else None
        pinned = set(overrides.link_status)
        in_service = {name: m for name, m in case.settings_m.items() if name not in pinned}
        regulating = {name: m for name, m in self._other_prvs_m.items() if name not in pinned} | in_service
        findings: Findings = {
            "tank-turnover": tank_checks.tank_turnover(screening.run, limits, words),
            "water-age": water_age(ages_h, run, network, limits, words),
            "pump-energy": tank_checks.pump_energy(run, self._today_run, network, limits),
            "parallel-valves": parallel_valves(self._pairs, regulating, network, limits, words),
            "idle-valves": valve_checks.idle_valves(screening.moments, network, list(in_service), words),
            "robustness": robustness(self.simulator, screening.evaluation, off, last_day, words),
        }
        return screening.findings | findings, off

    def _days(self, case: Case) -> DaysResult | None:
        if not self.tanks:
            return None
        return describe_days(self._run(case), self._study, self._network, self._points, self.wording)

    def _run(self, case: Case) -> DaysRun:
        return self._today_run if case == self._today else self._recent_runs(case)

    def _simulate(self, case: Case) -> DaysRun:
        overrides = overrides_for(self._conditions, case)
        return simulate_days(self._study.model_text, self._network, overrides, self.tanks, self._study.safety.days)

    @cached_property
    def _today_run(self) -> DaysRun:
        return self._simulate(self._today)

    @cached_property
    def _today_inspected(self) -> tuple[Findings, Range | None]:
        return self._inspect(self._today, self.today)

    @cached_property
    def _conditions(self) -> Conditions:
        return conditions_of(self._study, self.simulator.current_m)

    @cached_property
    def _other_prvs_m(self) -> dict[str, float]:
        """The settings of the PRVs outside the study, where they regulate."""
        network, state = self._network, self.simulator.today_states[0]
        valves = np.flatnonzero((network.link_type == EN.EN_PRV) & (state.setting > 0)).tolist()
        found_m = {network.link_ids[link]: float(state.setting[link]) for link in valves}
        return {name: m for name, m in found_m.items() if name not in self.simulator.current_m}

    @cached_property
    def _pairs(self) -> list[tuple[str, str]]:
        return find_pairs(self._network, np.flatnonzero(self._network.link_type == EN.EN_PRV))

    @cached_property
    def _fire(self) -> FireTest:
        test = FireTest(self.simulator, self._conditions, self.tanks, self.wording)
        self._resources.callback(test.close)
        return test

    @cached_property
    def _extremes(self) -> Extremes:
        points = np.array([self._network.node_index[name] for name in self._points], dtype=np.intp)
        extremes = Extremes(self.simulator, points)
        self._resources.callback(extremes.close)
        return extremes
