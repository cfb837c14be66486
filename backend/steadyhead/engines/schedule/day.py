"""A row of scenarios as one extended simulation, in which the model's controls and rules run its pumps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from steadyhead.engines.hydraulics.controls import held_links, watched_nodes
from steadyhead.engines.hydraulics.extended_run import ExtendedRun, Instant
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.timetable import Timetable
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Project
from steadyhead.engines.study.scoring import half_pipe_lengths
from steadyhead.engines.study.types import Study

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
    timetable = Timetable.of(scenarios)
    return [*timetable.starts_s, timetable.end_s] if timetable else None


def run_steps(study: Study, network: Network, current_m: Floats, times_s: list[int], choose: Chooser) -> DayRun:
    scenarios, number = list[Scenario](), {time_s: place for place, time_s in enumerate(times_s)}
    timetable, valves = Timetable(study.scenarios, tuple(times_s[:-1]), times_s[-1]), [v.id for v in study.valves]
    with Project(study.model_text) as project:
        run = ExtendedRun(
            project, network, timetable.outages, dict(zip(valves, current_m.tolist(), strict=True)), timetable
        )
        record = None
        for instant in run.instants(times_s):
            record = record or _Record(run, network, len(study.scenarios))
            if (place := number.get(instant.time_s)) is not None:
                record.note_tanks()
                if place == len(study.scenarios):
                    record.close(instant.time_s)
                    break
                scenarios.append(run.tanks_and_pumps().given_to(study.scenarios[place]))
                settings_m = choose(place, scenarios[-1], record.volumes_m3[-1]).tolist()
                pinned = held_links(study.scenarios[place])
                instant = run.command({link: pinned.get(link, m) for link, m in zip(valves, settings_m, strict=True)})
            if scenarios:
                record.add(len(scenarios) - 1, instant)
        record = record or _Record(run, network, len(study.scenarios))
        return replace(
            record.run(tuple(scenarios)), is_refilled=np.isin(run.stepper.tanks, np.array(watched_nodes(project)) - 1)
        )


class _Record:
    def __init__(self, run: ExtendedRun, network: Network, steps: int) -> None:
        self._network, self._stepper, self._nodes = network, run.stepper, run.reader.nodes
        self._weight = half_pipe_lengths(network)
        self._lowest_m = np.full((steps, len(network.node_ids)), np.inf)
        self._highest_m = -self._lowest_m
        self._levels_m: list[Floats] = []
        self.volumes_m3: list[Floats] = []
        self._lowest_levels_m = run.stepper.highest_m
        self._times_s: list[int] = []
        self._means_m: list[float] = []

    def note_tanks(self) -> None:
        self._levels_m.append(self._stepper.levels_m())
        self.volumes_m3.append(self._nodes(EN.EN_TANKVOLUME)[self._stepper.tanks])

    def add(self, place: int, instant: Instant) -> None:
        self._lowest_levels_m = np.minimum(self._lowest_levels_m, self._stepper.levels_m())
        if instant.state.fault:
            return
        cut_off = instant.state.cut_off
        pressure_m = np.where(cut_off, 0.0, instant.state.head_m - self._network.elevation_m)
        self._lowest_m[place] = np.minimum(self._lowest_m[place], pressure_m)
        self._highest_m[place] = np.maximum(self._highest_m[place], pressure_m)
        if (weight := self._weight * ~cut_off).any():
            self._times_s.append(instant.time_s)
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
