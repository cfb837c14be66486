"""The range at each point when demand, roughness and the crew's settings are a little off."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from steadyhead.engines.hydraulics.toolkit import EN, Floats, Ints
from steadyhead.engines.safety.case import Case
from steadyhead.engines.safety.finding import NOISE, Finding, never, others, skipped
from steadyhead.engines.safety.pressure_checks import NO_SOLUTION
from steadyhead.engines.study.evaluation import Evaluation
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording

MOST_SCENARIOS = 24
VISIBLE_M = 0.04  # a smaller breach does not show in the figures
Range = tuple[Floats, Floats]  # each node's lowest and highest pressure; NaN where it has no water


def pressure_range(pressure_m: Floats) -> Range:
    return np.fmin.reduce(pressure_m, initial=np.nan), np.fmax.reduce(pressure_m, initial=np.nan)


class Extremes:
    """Two copies of the study: one with every error towards lower pressure, and one with every error towards higher."""

    def __init__(self, simulator: Simulator, points: Ints) -> None:
        study = simulator.study
        self._error_m = study.safety.setting_error_m
        rows = _deciding_scenarios(simulator, points)
        self._copies = {sign: _perturbed(study, rows, sign) for sign in (-1, 1)}

    def close(self) -> None:
        for copy in self._copies.values():
            copy.close()

    def range_of(self, case: Case, plan: Evaluation) -> Range | None:
        """None if one of the two has no solution at all."""
        pressures_m = [plan.pressure_m]
        for sign, copy in self._copies.items():
            settings_m = {name: max(m + sign * self._error_m, min(m, 0.0)) for name, m in case.settings_m.items()}
            result = copy.evaluate(settings_m, link_status=case.link_status, inflows_off=case.inflows_off)
            if not result.any_solved:
                return None
            pressures_m.append(result.pressure_m)
        return pressure_range(np.vstack(pressures_m))


def _deciding_scenarios(simulator: Simulator, points: Ints) -> Sequence[int]:
    """All of them, or of many those in which the points, and then most customers, are lowest or highest today."""
    pressure_m = simulator.today.pressure_m
    if len(pressure_m) <= MOST_SCENARIOS:
        return range(len(pressure_m))
    weight = simulator.network.is_customer * 1.0
    weight[points] = len(weight)
    votes = sum(
        np.bincount(np.nan_to_num(sign * pressure_m, nan=np.inf).argmin(axis=0), weight, len(pressure_m))
        for sign in (-1, 1)
    )
    return sorted(np.argsort(-votes, kind="stable")[:MOST_SCENARIOS].tolist())


def _perturbed(study: Study, rows: Sequence[int], sign: int) -> Simulator:
    limits, chosen = study.safety, [study.scenarios[row] for row in rows]
    factor = max(0.0, 1 - sign * limits.demand_error)
    scenarios = tuple(replace(s, weight=1.0, demand_factor=s.demand_factor * factor) for s in chosen)
    copy = Simulator(replace(study, scenarios=scenarios))
    project = copy.solver.project
    smoother = sign if project.getoption(EN.EN_HEADLOSSFORM) == EN.EN_HW else -sign  # a higher C is a smoother pipe
    roughness = project.link_values(EN.EN_ROUGHNESS) * (1 + smoother * limits.roughness_error)
    for pipe in np.flatnonzero((copy.network.link_type <= EN.EN_PIPE) & (roughness > 0)).tolist():
        project.setlinkvalue(pipe + 1, EN.EN_ROUGHNESS, float(roughness[pipe]))
    return copy


def robustness(
    simulator: Simulator, plan: Evaluation, off: Range | None, last_day: Range | None, words: Wording
) -> Finding:
    """Warns of a limit that the plan keeps in the scenarios, but not when things are off, or once the tanks settle."""
    if off is None:
        return skipped("EPANET found no solution with the errors added." if plan.any_solved else NO_SOLUTION)
    study, network, limits = simulator.study, simulator.network, simulator.study.safety
    kept = pressure_range(plan.pressure_m)
    past, details = never(len(network.node_ids)), {}
    for side, limit_m in _limits_m(simulator):
        sign = 1 if side else -1
        keeps = sign * (kept[side] - limit_m) <= NOISE
        for cause, seen in (("if things are a little off", off), ("once the tanks have settled", last_day)):
            if seen is None:
                continue
            beyond_m = np.where(keeps, sign * (seen[side] - limit_m) - VISIBLE_M, np.nan)
            for node in np.flatnonzero(beyond_m > past.clip(0)).tolist():
                past[node], details[node] = beyond_m[node], (side, seen[side][node], limit_m[node], cause)

    def detail(node: int) -> str:
        side, value_m, limit_m, cause = details[node]
        goes = f"{'rises' if side else 'falls'} to {words.pressure(value_m)}"
        return f"{goes} {cause}, past its limit of {words.pressure(limit_m)}"

    errors = (
        f"demand off by {words.share(limits.demand_error)}, roughness by {words.share(limits.roughness_error)} and "
        f"each setting by {words.pressure(limits.setting_error_m)}"
    )
    if past[worst := int(past.argmax())] > NOISE:
        summary = f"{words.node(network.node_ids[worst])} {detail(worst)}.{others(past, 'place')} Tried: {errors}."
    else:
        nodes = [network.node_index[point.node] for point in study.points] or network.is_customer
        shift_m = np.fmax.reduce(np.fmax(kept[0] - off[0], off[1] - kept[1])[nodes], initial=0.0)
        summary = f"With {errors}, no further limit is broken. "
        summary += f"The {'points' if study.points else 'customers'} move by {words.pressure(shift_m)} at most."
    return Finding(summary, "node", network.node_ids, past, never(len(past)), detail)


def _limits_m(simulator: Simulator) -> list[tuple[int, Floats]]:
    """Each kind of limit: 0 for a lower one and 1 for an upper, and its value at each node, or NaN."""
    study, network = simulator.study, simulator.network
    at_points = np.full((2, len(network.node_ids)), np.nan)
    for point in study.points:
        at_points[:, network.node_index[point.node]] = np.array([point.at_least_m, point.at_most_m], dtype=float)
    for_all = ((0, study.min_pressure_m), (0, study.safety.lowest_m), (1, study.safety.highest_m))
    at_customers = [(side, np.where(network.is_customer, m, np.nan)) for side, m in for_all if m is not None]
    return [(0, at_points[0]), (1, at_points[1]), *at_customers]
