"""Checks claims afresh, from two exported files: today's and the answer's. It shares no code with Steadyhead.

The rules are those of docs/safety.md. Each check returns why the claim is false, or "" if it is true.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from benchmarks.claims import epanet22 as en
from benchmarks.claims.cases import Case, Scenario
from benchmarks.claims.epanet22 import Floats

HOUR_S, DAY_S = 3600, 86_400
LEAST_M = 14.0614  # 20 psi, for customers and in a fire
LIMIT_WITHIN_M, TARGET_WITHIN_M, LOW_MAY_LOSE_M = 0.05, 0.35, 0.70307
HIGHEST_DAY, ALLOWED_LOSS, SMALLEST_MAIN_M, LEFT_IN_TANK_M = 1.5, 0.05, 0.1, 0.01
# What two builds of EPANET may differ by.
NOISE_M, NOISE_SHARE = 0.05, 0.01

Subject = Literal[
    "goal",
    "tank-goal",
    "refills",
    "low-pressure",
    "minimum-pressure",
    "unmet-demand",
    "fire-flow",
    "tank-reserve",
    "tank-spill",
]


@dataclass(frozen=True)
class Claim:
    subject: Subject
    place: str = ""  # the point or tank of a goal
    against_today: bool = False  # "nothing newly fails", in place of "nothing fails"


class Export:
    """One file, run for as long as it says, and solved in the case's scenarios."""

    def __init__(self, case: Case, file: bytes, today: "Export | None" = None, *, in_scenarios: bool = True) -> None:
        self.case, self.file, self.today, self._in_scenarios = case, file, today or self, in_scenarios
        self.run = en.run_file(file)
        with en.opened(file) as epanet:
            self.tanks = {epanet.nodes[node]: node for node in np.flatnonzero(epanet.node_kinds == en.TANK).tolist()}
            self.top_m, self.overflows = epanet.of_nodes(en.MAXLEVEL) * epanet.metres, epanet.of_nodes(en.CANOVERFLOW)
            self.customers = [
                name for name, x in zip(epanet.nodes, epanet.of_nodes(en.BASEDEMAND), strict=True) if x > 0
            ]
            is_main = epanet.of_links(en.DIAMETER) * (0.001 if epanet.metres == 1 else 0.0254) >= SMALLEST_MAIN_M
            ends = {
                node
                for link in np.flatnonzero(is_main & (epanet.link_kinds <= en.PIPE))
                for node in epanet.ends(int(link))
            }
            self.hydrants = [epanet.nodes[node] for node in sorted(ends) if epanet.node_kinds[node] == en.JUNCTION]
        self.last_day: NDArray[np.bool_] = self.run.time_s >= self.run.time_s[-1] - DAY_S
        self._fires_m: dict[tuple[str, float], Floats] = {}

    def column(self, node: str) -> int:
        return self.run.nodes.index(node)

    def at_gauge_m(self, node: str) -> Floats:
        """In every state: the run's, and the scenarios'."""
        states_m = np.vstack([self.run.pressure_m, *self.scenarios_m])
        return states_m[:, self.column(node)] + sum(goal.offset_m for goal in self.case.goals if goal.node == node)

    def levels_m(self, tank: str) -> Floats:
        return self.run.pressure_m[:, self.tanks[tank]]

    def spill_m3(self, tank: str) -> float:
        """On the day that it spills most."""
        node = self.tanks[tank]
        spills = (self.levels_m(tank) > self.top_m[node] - 1e-3) & bool(self.overflows[node])
        spilt_m3 = (self.run.outflow_m3s[:, node].clip(0) * spills)[:-1] * np.diff(self.run.time_s)
        return float(np.bincount(self.run.time_s[:-1] // DAY_S, spilt_m3).max())

    @cached_property
    def scenarios_m(self) -> list[Floats]:
        """With the tanks and pumps of today's first day, and with those of this file's last."""
        starts = ((self.today, 0), (self, int(self.run.time_s[-1]) - DAY_S)) if self._in_scenarios else ()
        return [np.array([self._solved(row, *start)[0] for row in self.case.scenarios]) for start in starts]

    def _solved(self, scenario: Scenario, source: "Export", start_s: int) -> tuple[Floats, float]:
        """The pressures, and what the junctions draw."""
        own, theirs = (
            int(np.searchsorted(x.run.time_s, at_s + scenario.hour * HOUR_S))
            for x, at_s in ((self, 0), (source, start_s))
        )
        settings = dict(zip(self.run.links, self.run.settings[own], strict=True))
        speeds = dict(zip(source.run.links, source.run.settings[theirs], strict=True))
        levels_m = {tank: float(source.levels_m(tank)[theirs]) for tank in self.tanks}
        with self._steady(scenario, settings, speeds, levels_m) as epanet:
            pressure_m = _pressures_m(epanet)
            return pressure_m, float(epanet.of_nodes(en.DEMAND)[epanet.node_kinds == en.JUNCTION].clip(0).sum())

    @cached_property
    def highest_day(self) -> Scenario:
        """The scenario whose demand is nearest to that of the highest day, scaled to it."""
        rows = self.case.scenarios
        drawn = np.array([self._solved(row, self, 0)[1] for row in rows])
        wanted = HIGHEST_DAY * np.average(drawn, weights=[row.weight for row in rows])
        row = int(np.abs(drawn - wanted).argmin())
        return Scenario(rows[row].hour, rows[row].demand_factor * float(wanted / drawn[row]))

    @cached_property
    def protected(self) -> list[str]:
        """The customers who have the fire pressure when no fire burns."""
        pressure_m = self._with_fire(self.customers[0], 0.0)
        return [name for name in self.customers if pressure_m[self.column(name)] >= LEAST_M]

    def spare_m(self, hydrant: str, flow_m3s: float, alone: bool) -> float:
        """What a fire leaves above the fire pressure: at the hydrant alone, or also at every protected customer."""
        if (hydrant, flow_m3s) not in self._fires_m:
            self._fires_m[hydrant, flow_m3s] = self._with_fire(hydrant, flow_m3s)
        columns = [self.column(name) for name in (hydrant, *([] if alone else self.today.protected))]
        return float(self._fires_m[hydrant, flow_m3s][columns].min()) - LEAST_M

    def available_m3s(self, hydrant: str, alone: bool) -> float:
        """Up to the fire flow, by bisection."""
        low, high = 0.0, self.case.fire_flow_m3s
        if self.spare_m(hydrant, high, alone) >= 0:
            return high
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (middle, high) if self.spare_m(hydrant, middle, alone) >= 0 else (low, middle)
        return low

    def _with_fire(self, hydrant: str, flow_m3s: float) -> Floats:
        """The tanks are all but empty, so every pump runs. A timed valve stands at its lowest."""
        lowest = dict(zip(self.run.links, self.run.settings.min(axis=0), strict=True))
        levels_m = dict.fromkeys(self.tanks, LEFT_IN_TANK_M)
        with self._steady(self.today.highest_day, lowest, dict.fromkeys(lowest, 1.0), levels_m) as epanet:
            epanet.call("setdemandmodel", 0, 0.0, 0.1, 0.5)
            epanet.call("addpattern", b"fire")
            base = flow_m3s / epanet.m3s / epanet.real("getoption", en.DEMANDMULT)
            epanet.call("adddemand", self.column(hydrant) + 1, base, b"fire", b"")
            return _pressures_m(epanet)

    @contextmanager
    def _steady(
        self, scenario: Scenario, settings: dict[str, float], speeds: dict[str, float], levels_m: dict[str, float]
    ) -> Iterator[en.Epanet]:
        with en.opened(self.file) as epanet:
            for control in range(epanet.whole("getcount", en.CONTROLCOUNT), 0, -1):
                epanet.call("deletecontrol", control)
            epanet.call("settimeparam", en.DURATION, ctypes.c_long(0))
            epanet.call("settimeparam", en.PATTERNSTART, ctypes.c_long(scenario.hour * HOUR_S))
            epanet.call("setoption", en.ACCURACY, 1e-5)
            epanet.call("setoption", en.DEMANDMULT, epanet.real("getoption", en.DEMANDMULT) * scenario.demand_factor)
            for node, base in enumerate(epanet.of_nodes(en.BASEDEMAND).tolist(), 1):
                if base < 0:
                    epanet.call("setnodevalue", node, en.BASEDEMAND, base / scenario.demand_factor)
            for link, (name, kind) in enumerate(zip(epanet.links, epanet.link_kinds, strict=True), 1):
                if kind == en.PRV and settings[name]:  # one that is held open or shut has none
                    epanet.call("setlinkvalue", link, en.INITSETTING, float(settings[name]))
                elif kind == en.PUMP:
                    epanet.call("setlinkvalue", link, en.INITSTATUS, float(speeds[name] > 0))
            for tank, level_m in levels_m.items():
                inside_m = min(max(level_m, 1e-9), self.top_m[self.tanks[tank]] - 1e-9)
                epanet.call("setnodevalue", self.tanks[tank] + 1, en.TANKLEVEL, float(inside_m / epanet.metres))
            yield epanet


def _pressures_m(epanet: en.Epanet) -> Floats:
    epanet.call("openH")
    epanet.call("initH", en.INITFLOW)
    epanet.solve()
    return epanet.pressures_m()


def why_false(claim: Claim, plan: Export) -> str:
    return next(_CHECKS[claim.subject](claim, plan), "")


def _goal(claim: Claim, plan: Export) -> Iterator[str]:
    (goal,) = (goal for goal in plan.case.goals if goal.node == claim.place)
    gauge_m = plan.at_gauge_m(goal.node)
    if goal.at_least_m is not None and gauge_m.min() < goal.at_least_m - LIMIT_WITHIN_M - NOISE_M:
        yield f"{goal.node} falls to {gauge_m.min():.2f} m, against at least {goal.at_least_m} m"
    if goal.at_most_m is not None and gauge_m.max() > goal.at_most_m + LIMIT_WITHIN_M + NOISE_M:
        yield f"{goal.node} rises to {gauge_m.max():.2f} m, against at most {goal.at_most_m} m"
    for pressure_m in plan.scenarios_m:
        weights = [row.weight for row in plan.case.scenarios]
        mean_m = np.average(pressure_m[:, plan.column(goal.node)], weights=weights) + goal.offset_m
        if goal.avg_m is not None and abs(mean_m - goal.avg_m) > TARGET_WITHIN_M + NOISE_M:
            yield f"{goal.node} averages {mean_m:.2f} m, against {goal.avg_m} m"


def _tank_goal(claim: Claim, plan: Export) -> Iterator[str]:
    least_m = plan.case.least_full[claim.place] * plan.top_m[plan.tanks[claim.place]]
    if (lowest_m := plan.levels_m(claim.place)[plan.last_day].min()) < least_m - NOISE_M:
        yield f"{claim.place} falls to {lowest_m:.2f} m on the last day, against {least_m:.2f} m"


def _refills(claim: Claim, plan: Export) -> Iterator[str]:
    levels_m, time_s = plan.levels_m(claim.place), plan.run.time_s
    back_to_m = levels_m[time_s >= time_s[-1] / 2].max()
    if back_to_m < levels_m[0] - 0.05 * plan.top_m[plan.tanks[claim.place]] - NOISE_M:
        yield f"{claim.place} starts at {levels_m[0]:.2f} m, and comes back only to {back_to_m:.2f} m"


def _pressure(claim: Claim, plan: Export) -> Iterator[str]:
    is_service = claim.subject == "low-pressure"
    for name in plan.customers:
        least_m, lowest_m = LEAST_M if is_service else plan.case.min_pressure_m, plan.at_gauge_m(name).min()
        if claim.against_today and (today_m := plan.today.at_gauge_m(name).min()) < least_m:
            least_m = today_m - LOW_MAY_LOSE_M / (1 if is_service else 2) if today_m > 0 else -np.inf
        if lowest_m < least_m - 2 * NOISE_M:
            yield f"{name} falls to {lowest_m:.2f} m, against {least_m:.2f} m"


def _unmet_demand(claim: Claim, plan: Export) -> Iterator[str]:
    def unmet(export: Export, name: str) -> float:
        short_m3s, drawn_m3s = (flow[:, export.column(name)] for flow in (export.run.unmet_m3s, export.run.outflow_m3s))
        return float((short_m3s / np.maximum(short_m3s + drawn_m3s, 1e-9)).max())

    for name in plan.customers:
        allowed = unmet(plan.today, name) * (1 + 2 * ALLOWED_LOSS) * claim.against_today
        if (share := unmet(plan, name)) > allowed + NOISE_SHARE:
            yield f"{name} goes without {100 * share:.1f} % of its demand, against {100 * allowed:.1f} %"


def _fire_flow(claim: Claim, plan: Export) -> Iterator[str]:
    for name, alone in product(plan.today.hydrants, (False, True)):
        flow_m3s = plan.case.fire_flow_m3s
        if claim.against_today and (today_m3s := plan.today.available_m3s(name, alone)) < flow_m3s:
            flow_m3s = (1 - ALLOWED_LOSS) * today_m3s
        if flow_m3s and (spare_m := plan.spare_m(name, flow_m3s, alone)) < -NOISE_M:
            yield f"{1000 * flow_m3s:.1f} L/s at {name} leaves {-spare_m:.2f} m too little"


def _tank_reserve(claim: Claim, plan: Export) -> Iterator[str]:
    def lowest_m(export: Export, tank: str) -> float:
        """One that starts in its reserve is judged by the last day."""
        levels_m = export.levels_m(tank)
        return float(levels_m[export.last_day | (levels_m[0] > plan.case.reserves_m[tank])].min())

    for tank, least_m in plan.case.reserves_m.items():
        if claim.against_today and (today_m := lowest_m(plan.today, tank)) < least_m:
            least_m = (1 - ALLOWED_LOSS) * today_m
        if lowest_m(plan, tank) < least_m - NOISE_M:
            yield f"{tank} falls to {lowest_m(plan, tank):.2f} m, against {least_m:.2f} m"


def _tank_spill(claim: Claim, plan: Export) -> Iterator[str]:
    for tank in plan.tanks:
        today_m3 = plan.today.spill_m3(tank) * claim.against_today
        allowed_m3 = today_m3 * (1 + ALLOWED_LOSS + NOISE_SHARE) + (6.0 if today_m3 else 1.0)
        if plan.spill_m3(tank) > allowed_m3:
            yield f"{tank} spills {plan.spill_m3(tank):.0f} m³ in a day, against {today_m3:.0f} m³"


_CHECKS: dict[Subject, Callable[[Claim, Export], Iterator[str]]] = {
    "goal": _goal,
    "tank-goal": _tank_goal,
    "refills": _refills,
    "low-pressure": _pressure,
    "minimum-pressure": _pressure,
    "unmet-demand": _unmet_demand,
    "fire-flow": _fire_flow,
    "tank-reserve": _tank_reserve,
    "tank-spill": _tank_spill,
}
