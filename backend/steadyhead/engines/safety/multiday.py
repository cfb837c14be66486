"""A simulation of several days, with the model's own controls and rules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyhead.core.time import DAY_S, HOUR_S
from steadyhead.engines.hydraulics.checks import Supply, is_balanced
from steadyhead.engines.hydraulics.controls import apply_conditions
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.results import bulk_reader
from steadyhead.engines.hydraulics.scenario import Conditions
from steadyhead.engines.hydraulics.state import CLOSED
from steadyhead.engines.hydraulics.stepping import Stepper
from steadyhead.engines.hydraulics.toolkit import EN, Bools, Floats, Project
from steadyhead.engines.safety.moments import Moments
from steadyhead.engines.safety.storage import Storage
from steadyhead.engines.safety.tank_history import TankHistory

LINK_SOLVES = 3_000_000  # the work allowed for a whole run: solves times links
FEWEST_SOLVES_A_DAY, MOST_SOLVES_A_DAY = 60, 1500
MOST_UNSOLVED = 0.1  # of the run's time, or of its whole hours; beyond it the levels mean little


@dataclass(frozen=True, eq=False)
class DaysRun:
    start_clock_s: int
    hours: int  # as asked for
    failure: str | None  # why the run cannot be trusted
    moments: Moments  # the whole hours that were solved
    on_last_day: Bools  # for each moment
    tanks: tuple[TankHistory, ...]
    energy_kwh_a_day: Floats  # for each pump
    work: int  # steps times links
    notes: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return self.failure is None


def hourly_stepper(project: Project, network: Network, days: int) -> Stepper:
    solves = min(max(LINK_SOLVES // len(network.link_ids), FEWEST_SOLVES_A_DAY * days), MOST_SOLVES_A_DAY * days)
    return Stepper(project, network, range(0, days * DAY_S + 1, HOUR_S), solves)


def simulate_days(text: str, network: Network, overrides: Conditions, tanks: Sequence[Storage], days: int) -> DaysRun:
    pumps = (np.flatnonzero(network.link_type == EN.EN_PUMP) + 1).tolist()
    times_s, solved, heads_m, power_kw = [], [], [], []
    with Project(text) as project:
        apply_conditions(project, network, overrides)
        start_s = project.gettimeparam(EN.EN_STARTTIME)
        stepper, recorder = hourly_stepper(project, network, days), _Recorder(project, network)
        for step in stepper.steps():
            times_s.append(step.time_s)
            solved.append(step.converged)
            heads_m.append([project.getnodevalue(tank.node + 1, EN.EN_HEAD) for tank in tanks])
            power_kw.append([project.getlinkvalue(pump, EN.EN_ENERGY) for pump in pumps])
            if step.converged and step.time_s % HOUR_S == 0:
                recorder.record(step.time_s // HOUR_S, step.unserved)
    hours, time_h = 24 * days, np.array(times_s) / HOUR_S
    solved_h = np.diff(time_h) * np.array(solved[:-1], dtype=bool)
    failure = stepper.stopped and f"the model's run {stepper.stopped}"
    if not failure and min(solved_h.sum(), len(recorder.hours)) < (1 - MOST_UNSOLVED) * hours:
        failure = "for too much of it, EPANET found no solution whose flows add up"
    levels_m = np.reshape(heads_m, (len(times_s), len(tanks))) - network.elevation_m[[tank.node for tank in tanks]]
    power = np.nan_to_num(np.reshape(power_kw, (len(times_s), len(pumps))))
    return DaysRun(
        start_clock_s=start_s,
        hours=hours,
        failure=failure,
        moments=recorder.moments(start_s),
        on_last_day=np.array(recorder.hours) >= hours - 24,
        tanks=tuple(
            TankHistory(tank, time_h, tank.full(level_m)) for tank, level_m in zip(tanks, levels_m.T, strict=True)
        )
        if failure is None
        else (),
        energy_kwh_a_day=solved_h @ power[:-1] * 24 / max(solved_h.sum(), 1e-9),
        work=len(times_s) * len(network.link_ids),
        notes=stepper.notes,
    )


class _Recorder:
    """Keeps the states whose flows add up."""

    def __init__(self, project: Project, network: Network) -> None:
        self._network, self._supply = network, Supply(network)
        self._nodes = bulk_reader(project, "getnodevalues", len(network.node_ids))
        self._links = bulk_reader(project, "getlinkvalues", len(network.link_ids))
        self._is_prv = network.link_type == EN.EN_PRV
        checks = np.flatnonzero(network.link_type == EN.EN_CVPIPE).tolist()
        self._is_check_valve = np.zeros(len(network.link_ids), dtype=bool)
        self._is_check_valve[checks] = [project.getlinktype(link + 1) == EN.EN_CVPIPE for link in checks]
        self.hours: list[int] = []
        self._pressures_m: list[Floats] = []
        self._flows_m3s: list[Floats] = []

    def record(self, hour: int, unserved: tuple[int, ...]) -> None:
        head_m, flow_m3s = self._nodes(EN.EN_HEAD), self._links(EN.EN_FLOW) / 1000
        one_way = self._is_prv & (self._links(EN.EN_SETTING) != 0) | self._is_check_valve
        cut_off = self._supply.cut_off(self._links(EN.EN_STATUS) != CLOSED, one_way)
        cut_off = cut_off | np.isin(np.arange(len(cut_off)), unserved)
        outflow_m3s = self._nodes(EN.EN_DEMAND) / 1000
        # EPANET pulls the demand of cut-off customers through closed links, so the flows then cannot add up.
        drawn = bool(outflow_m3s[cut_off].any())
        if np.isfinite(head_m).all() and (drawn or is_balanced(self._network, flow_m3s, outflow_m3s, cut_off)):
            self.hours.append(hour)
            self._pressures_m.append(np.where(cut_off, np.nan, head_m - self._network.elevation_m))
            self._flows_m3s.append(flow_m3s)

    def moments(self, start_s: int) -> Moments:
        clocks_s = [(start_s + hour * HOUR_S) % DAY_S for hour in self.hours]
        return Moments(
            tuple(
                f"at {clock_s // HOUR_S:02}:{clock_s // 60 % 60:02} on day {(start_s + hour * HOUR_S) // DAY_S + 1}"
                if hour == 0 or (start_s + hour * HOUR_S) % DAY_S
                else f"at the end of day {(start_s + hour * HOUR_S) // DAY_S}"
                for hour, clock_s in zip(self.hours, clocks_s, strict=True)
            ),
            np.reshape(self._pressures_m, (len(self.hours), len(self._network.node_ids))),
            np.reshape(self._flows_m3s, (len(self.hours), len(self._network.link_ids))),
        )
