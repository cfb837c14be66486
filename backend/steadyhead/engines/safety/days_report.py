"""The simulation of several days, as it is shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.safety.multiday import DaysRun
from steadyhead.engines.safety.results import DaysResult, PointRange
from steadyhead.engines.safety.robustness import VISIBLE_M, Range, pressure_range
from steadyhead.engines.safety.tank_checks import unfinished
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording

NAMED = 3


def last_day_range(run: DaysRun) -> Range:
    return pressure_range(run.moments.pressure_m[run.on_last_day])


def last_day_mean(run: DaysRun) -> Floats:
    return np.asarray(run.moments.pressure_m[run.on_last_day][-24:].mean(axis=0))


def point_ranges(network: Network, names: Sequence[str], pressures: Range) -> tuple[PointRange, ...]:
    ends = ((name, [float(side[network.node_index[name]]) for side in pressures]) for name in names)
    return tuple(PointRange(name, *(None if np.isnan(m) else m for m in pair)) for name, pair in ends)


def describe_days(run: DaysRun, study: Study, network: Network, names: Sequence[str], words: Wording) -> DaysResult:
    if not run.complete:
        return DaysResult(run.start_clock_s, (), (), (unfinished(run),))
    means_m = last_day_mean(run)[[network.node_index[name] for name in names]].tolist()
    points = tuple(
        replace(point, avg_m=None if np.isnan(mean_m) else mean_m)
        for point, mean_m in zip(point_ranges(network, names, last_day_range(run)), means_m, strict=True)
    )
    falling = [
        f"{words.node(tank.tank.id)} is still losing {words.share(tank.fall_a_day)} of its volume a day at the end."
        for tank in run.tanks
        if tank.fall_a_day
    ]
    notes = [*run.notes, *_some(falling, "tank"), *_some(_broken_limits(study, points, words), "point")]
    if (cut_off := np.isnan(run.moments.pressure_m[:, network.is_customer]).any(axis=1)).any():
        notes.append(
            f"Customers are cut off from every source {run.moments.when[int(cut_off.argmax())]}, so later figures "
            "are approximate."
        )
    if any(scenario.loss_coefficients for scenario in study.scenarios):
        notes.append("The days use the model's own throttle valves, not the loss coefficients of the scenarios.")
    return DaysResult(run.start_clock_s, tuple(tank.result() for tank in run.tanks), points, tuple(notes))


def _broken_limits(study: Study, ranges: Sequence[PointRange], words: Wording) -> list[str]:
    notes = []
    for point, seen in zip(study.points, ranges, strict=False):
        sides = (("falls", -1, seen.min_m, point.at_least_m), ("rises", 1, seen.max_m, point.at_most_m))
        broken = [
            f"{goes} to {words.pressure(value_m)}, past its limit of {words.pressure(limit_m)}"
            for goes, sign, value_m, limit_m in sides
            if value_m is not None and limit_m is not None and sign * (value_m - limit_m) > VISIBLE_M
        ]
        if broken:
            notes.append(f"On the last day, {words.node(point.node)} {', and '.join(broken)}.")
    return notes


def _some(notes: list[str], noun: str) -> list[str]:
    more = len(notes) - NAMED
    return notes if more <= 1 else [*notes[:NAMED], f"The same goes for {counted(more, f'other {noun}')}."]
