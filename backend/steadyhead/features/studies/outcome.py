"""An evaluation, as the pages show it."""

import math
from collections.abc import Sequence

import numpy as np

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.study.evaluation import Evaluation, PointResult, some_names
from steadyhead.engines.study.types import Study
from steadyhead.features.points.schemas import PointEntry
from steadyhead.features.studies.schemas import (
    Extreme,
    Outcome,
    PointOffset,
    PointOutcome,
    PressureGrid,
    StudyInputs,
    ValveOutcome,
)

FLOOR_SLACK_M = 0.005


def describe_outcome(
    evaluation: Evaluation, today: Evaluation, study: Study, network: Network, inputs: StudyInputs, notes: Sequence[str]
) -> Outcome:
    weights = np.array([scenario.weight for scenario in study.scenarios])
    results = {result.node: result for result in evaluation.points}
    offsets = {offset.node: offset for offset in inputs.offsets}
    names = {valve.link: valve.name for valve in inputs.valves}
    at_customers = np.where(network.is_customer, evaluation.pressure_m, np.nan)
    floor_m = -np.inf if study.min_pressure_m is None else study.min_pressure_m - FLOOR_SLACK_M
    solved = np.asarray(~np.isnan(evaluation.flow_m3s).all(axis=1))
    cut_off = np.isnan(evaluation.pressure_m) & solved[:, None]
    lost = cut_off & ~np.isnan(today.pressure_m)
    columns = {point.node: network.node_index[point.node] for point in inputs.points}
    # The engine tells only of the points that have goals.
    unnoticed = [p.name for p in inputs.points if p.node not in results and cut_off[:, columns[p.node]].any()]
    return Outcome(
        scenarios=[scenario.name for scenario in study.scenarios],
        points=[
            _point(
                point,
                evaluation.pressure_m[:, column],
                lost[:, column],
                weights,
                results.get(point.node),
                offsets.get(point.node),
            )
            for point, column in zip(inputs.points, columns.values(), strict=True)
        ],
        valves=[
            ValveOutcome(
                link=valve.id,
                name=names[valve.id],
                setting_m=evaluation.settings_m[valve.id],
                states=[row[column] for row in evaluation.valve_states],
                flow_m3s=[_known(flow, 6) for flow in evaluation.flow_m3s[:, network.link_index[valve.id]]],
            )
            for column, valve in enumerate(study.valves)
        ],
        mean_pressure_m=_known(evaluation.mean_pressure_m),
        lowest_customer=_extreme(at_customers, network, sign=-1),
        highest_customer=_extreme(at_customers, network, sign=1),
        floor_m=study.min_pressure_m,
        customers_below_floor=int(
            (np.where(cut_off & network.is_customer, 0, at_customers) < floor_m).any(axis=0).sum()
        ),
        problems=[*evaluation.problems, *_cut_off_points(unnoticed)],
        notes=list(notes),
    )


def pressure_grid(evaluation: Evaluation) -> PressureGrid:
    pressure_m = evaluation.pressure_m
    grid: PressureGrid = np.where(np.isfinite(pressure_m), pressure_m.round(2).astype(object), None).tolist()  # type: ignore[call-overload]
    return grid


def _cut_off_points(names: list[str]) -> list[str]:
    listed = some_names(names)
    return [f"Critical points that are cut off from every source, always or at times: {listed}."] if names else []


def _known(value: float | None, digits: int = 4) -> float | None:
    return round(float(value), digits) if value is not None and math.isfinite(value) else None


def _point(
    point: PointEntry,
    pressure_m: Floats,
    lost: Bools,
    weights: Floats,
    goal: PointResult | None,
    offset: PointOffset | None,
) -> PointOutcome:
    """As in a study's score, a point has no pressure where it has lost its water. With none at all, it shows none."""
    offset_m = offset.offset_m if offset else 0.0

    def as_stated(goal_m: float | None) -> float | None:
        return round(goal_m + offset_m, 10) if goal_m is not None and offset_m else goal_m

    pressure_m = pressure_m + offset_m
    counted = np.isfinite(pressure_m) | (lost & np.isfinite(pressure_m).any())
    known, weights = np.nan_to_num(pressure_m[counted]), weights[counted]
    return PointOutcome(
        node=point.node,
        name=point.name,
        pressure_m=[_known(value) for value in pressure_m],
        min_m=_known(known.min()) if known.size else None,
        avg_m=_known(np.average(known, weights=weights)) if weights.any() else None,
        max_m=_known(known.max()) if known.size else None,
        at_least_m=as_stated(goal.at_least_m) if goal else None,
        at_most_m=as_stated(goal.at_most_m) if goal else None,
        target_min_m=_known(as_stated(goal.target_min_m)) if goal else None,
        target_avg_m=_known(as_stated(goal.target_avg_m)) if goal else None,
        target_max_m=_known(as_stated(goal.target_max_m)) if goal else None,
        miss_m=_known(goal.miss_m) if goal and math.isfinite(goal.min_m) else None,
        offset_m=offset.offset_m if offset else None,
        band_m=offset.band_m if offset else None,
    )


def _extreme(pressure_m: Floats, network: Network, sign: int) -> Extreme | None:
    if np.isnan(pressure_m).all():
        return None
    scenario, node = np.unravel_index(np.nanargmax(sign * pressure_m), pressure_m.shape)
    return Extreme(
        node=network.node_ids[node], scenario=int(scenario), pressure_m=round(float(pressure_m[scenario, node]), 4)
    )
