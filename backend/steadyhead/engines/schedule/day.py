"""A row of scenarios as one extended simulation, in which the model's controls and rules run its pumps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from steadyhead.core.time import HOUR_S
from steadyhead.engines.hydraulics.checks import Supply
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.results import bulk_reader
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.state import CLOSED
from steadyhead.engines.hydraulics.stepping import Step, Stepper
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Project
from steadyhead.engines.schedule.director import Director
from steadyhead.engines.study.scoring import half_pipe_lengths
from steadyhead.engines.study.types import Study

LAST_HOUR = 24 * 15
LONGEST_STEP_H = 12

# Given a step's number, its scenario as it stands in the run, and the tanks' volumes, it gives the step's settings.
Chooser = Callable[[int, Scenario, Floats], Floats]


@dataclass(frozen=True, eq=False)
class DayRun:
    scenarios: tuple[Scenario, ...]  # with the run's tank levels and pump states; fewer if it stopped early
    tanks: list[int]
    range_m: Floats  # by tank
    is_refilled: Bools  # by tank: a control or rule watches its level
    levels_m: Floats  # the start of each step and the end of the last, by tank
    volumes_m3: Floats
    lowest_levels_m: Floats
    lowest_m: Floats  # step by node: the least pressure at any moment; 0 while cut off, and inf if never solved
    highest_m: Floats
    mean_m: float
    is_complete: bool  # it reached the end, and every step had a solution
    notes: tuple[str, ...]


def step_times_s(scenarios: Sequence[Scenario]) -> list[int] | None:
    """When each step starts, and the last one ends. None unless the scenarios follow one another in time."""
    times_s = [round(scenario.hour * HOUR_S) for scenario in scenarios]
    gaps_s = [after - before for before, after in pairwise(times_s)]
    if not gaps_s or min(gaps_s) <= 0 or max(gaps_s) > LONGEST_STEP_H * HOUR_S or times_s[-1] > LAST_HOUR * HOUR_S:
        return None
    return [*times_s, times_s[-1] + gaps_s[-1]]


def run_steps(study: Study, network: Network, current_m: Floats, times_s: list[int], choose: Chooser) -> DayRun:
    """Up to the first step the model runs with today's settings, so that its timers and pumps are where they belong."""
    scenarios, number = list[Scenario](), {time_s: place for place, time_s in enumerate(times_s)}
    with Project(study.model_text) as project:
        director = Director(project, network, study, current_m)
        stepper = Stepper(project, network, times_s)
        record = _Record(project, network, stepper, len(study.scenarios))
        for step in stepper.steps():
            if (place := number.get(step.time_s)) is not None:
                if place == 0:
                    director.begin(stepper)
                record.note_tanks()
                if place == len(study.scenarios):
                    record.close(step.time_s)
                    break
                if director.enter(study.scenarios[place]) or place == 0:
                    stepper.solve_again(step)
                scenarios.append(director.as_it_stands(study.scenarios[place], stepper))
                director.set_valves(choose(place, scenarios[-1], record.volumes_m3[-1]), study.scenarios[place])
                step = replace(step, converged=stepper.solve_again(step))
            if scenarios:
                record.add(len(scenarios) - 1, step)
        return replace(record.run(tuple(scenarios)), is_refilled=np.isin(stepper.tanks, director.watched_nodes))


class _Record:
    def __init__(self, project: Project, network: Network, stepper: Stepper, steps: int) -> None:
        self._network, self._stepper, self._supply = network, stepper, Supply(network)
        self._nodes = bulk_reader(project, "getnodevalues", len(network.node_ids))
        self._links = bulk_reader(project, "getlinkvalues", len(network.link_ids))
        self._weight = half_pipe_lengths(network)
        self._lowest_m = np.full((steps, len(network.node_ids)), np.inf)
        self._highest_m = -self._lowest_m
        self._levels_m: list[Floats] = []
        self.volumes_m3: list[Floats] = []
        self._lowest_levels_m = stepper.highest_m
        self._times_s: list[int] = []
        self._means_m: list[float] = []

    def note_tanks(self) -> None:
        self._levels_m.append(self._stepper.levels_m())
        self.volumes_m3.append(self._nodes(EN.EN_TANKVOLUME)[self._stepper.tanks])

    def add(self, place: int, step: Step) -> None:
        self._lowest_levels_m = np.minimum(self._lowest_levels_m, self._stepper.levels_m())
        if not step.converged:
            return
        network, kind = self._network, self._network.link_type
        one_way = (kind == EN.EN_PRV) & (self._links(EN.EN_SETTING) != 0) | (kind == EN.EN_CVPIPE)
        cut_off = self._supply.cut_off(self._links(EN.EN_STATUS) != CLOSED, one_way).copy()
        cut_off[list(step.unserved)] = True
        pressure_m = np.where(cut_off, 0.0, self._nodes(EN.EN_HEAD) - network.elevation_m)
        self._lowest_m[place] = np.minimum(self._lowest_m[place], pressure_m)
        self._highest_m[place] = np.maximum(self._highest_m[place], pressure_m)
        if (weight := self._weight * ~cut_off).any():
            self._times_s.append(step.time_s)
            self._means_m.append(float(weight @ pressure_m / weight.sum()))

    def close(self, end_s: int) -> None:
        self._times_s.append(end_s)

    def run(self, scenarios: tuple[Scenario, ...]) -> DayRun:
        stepper, spans_s = self._stepper, np.diff(self._times_s)
        levels_m = np.reshape(self._levels_m, (len(self._levels_m), len(stepper.tanks)))
        return DayRun(
            scenarios=scenarios,
            tanks=stepper.tanks,
            range_m=stepper.highest_m - stepper.lowest_m,
            is_refilled=np.zeros(len(stepper.tanks), dtype=bool),
            levels_m=levels_m,
            volumes_m3=np.reshape(self.volumes_m3, levels_m.shape),
            lowest_levels_m=np.vstack([levels_m, self._lowest_levels_m]).min(axis=0),
            lowest_m=self._lowest_m,
            highest_m=self._highest_m,
            mean_m=float(np.average(self._means_m[: len(spans_s)], weights=spans_s)) if spans_s.any() else float("nan"),
            is_complete=len(levels_m) > len(self._lowest_m) and bool(np.isfinite(self._lowest_m).all()),
            notes=stepper.notes,
        )
