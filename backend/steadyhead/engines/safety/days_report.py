"""The simulation of several days, as it is shown."""

from collections.abc import Sequence

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.safety.moments import CUT_OFF_M, Moments, of_days
from steadyhead.engines.safety.results import DaysResult, PointRange
from steadyhead.engines.safety.simulation import Simulation
from steadyhead.engines.safety.tank_checks import unfinished
from steadyhead.engines.study.wording import Wording

NAMED = 3


def point_ranges(moments: Moments, nodes: dict[str, int], weight: Sequence[float] = ()) -> tuple[PointRange, ...]:
    """With `weight`, for each moment, the mean too."""
    ranges = []
    for name, at_m in zip(nodes, moments.at_gauges(list(nodes.values())).T, strict=True):
        if not (wet := ~np.isnan(at_m)).any():
            ranges.append(PointRange(name, None, None))
            continue
        mean_m = float(np.average(at_m[wet], weights=np.array(weight)[wet] + 1e-9)) if len(weight) else None
        ranges.append(PointRange(name, float(at_m[wet].min()), float(at_m[wet].max()), mean_m))
    return tuple(ranges)


def describe_days(plan: Simulation, names: Sequence[str], words: Wording) -> DaysResult:
    days, model = plan.days, plan.model
    if not days.complete:
        return DaysResult(days.start_clock_s, (), (), (unfinished(days),))
    nodes = {name: model.network.node_index[name] for name in names}
    points = point_ranges(
        of_days(days, model.offset_m, last_only=True), nodes, days.duration_s[days.on_last_day].tolist()
    )
    moving = [
        f"{words.node(tank.tank.id)} is still {'losing' if tank.fall_a_day else 'gaining'} "
        f"{words.share(abs(tank.trend_a_day))} of its volume a day at the end."
        for tank in plan.tanks
        if tank.trend_a_day
    ]
    more = len(moving) - NAMED
    notes = [
        *days.notes,
        *(moving if more <= 1 else [*moving[:NAMED], f"The same goes for {counted(more, 'other tank')}."]),
    ]
    if (plan.moments.lowest_m[model.network.is_customer] == CUT_OFF_M).any():
        cut_off = np.isnan(days.pressure_m[:, model.network.is_customer]).any(axis=1) & days.solved
        if cut_off.any():
            when = days.when(int(cut_off.argmax()))
            notes.append(f"Customers are without water, or a known pressure, {when}, so later figures are approximate.")
    throttled = {link for scenario in model.study.scenarios for link in scenario.loss_coefficients}
    if not model.timetable and throttled - {*plan.conditions.loss_coefficients, *plan.laws}:
        notes.append("Where the scenarios throttle a valve differently, the days use the model's own setting.")
    return DaysResult(days.start_clock_s, tuple(tank.result() for tank in plan.tanks), points, tuple(notes))
