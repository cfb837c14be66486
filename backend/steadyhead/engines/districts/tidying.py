"""Moves boundaries by a few nodes where that closes fewer pipes, or an isolation valve in place of a pipe."""

import numpy as np

from steadyhead.engines.districts.layout import Division, Layout
from steadyhead.engines.districts.objective import Objective, Outcome
from steadyhead.engines.districts.shape import OUTSIDE, mend
from steadyhead.engines.hydraulics.toolkit import Ints

LARGEST_PATCH = 40


def tidy(objective: Objective, best: Outcome, evaluations: int) -> Outcome:
    ground, network, last = objective.ground, objective.ground.network, objective.evaluations + evaluations

    def closing(zone: Ints) -> float:
        return float(objective.closing_cost[ground.joins & (zone[network.start] != zone[network.end])].sum())

    for link in [*np.flatnonzero(best.layout.closed & ground.joins).tolist()] * 2:
        division, zone = best.layout.division, best.layout.division.zone
        if objective.evaluations >= last or not (best.layout.closed[link] and division.boundary[link]):
            continue
        inner = ground.joins & ~division.boundary & ~ground.is_isolation_valve
        segment = ground.parts(inner & ~division.required[network.start] & ~division.required[network.end])
        options = [
            np.where(patch, zone[far], zone)
            for near, far in ((network.start[link], network.end[link]), (network.end[link], network.start[link]))
            for patch in (np.arange(len(zone)) == near, segment == segment[near])
            if patch.sum() <= LARGEST_PATCH and not division.required[near]
        ]
        for moved in sorted((each for each in options if closing(each) < closing(zone)), key=closing):
            if (moved := mend(ground, moved, division.required)).max() != OUTSIDE:
                changed = Division(ground, moved, division.required)
                tried = objective.evaluate(Layout(changed, changed.natural_genes(best.layout)), best.score)
                if tried.is_valid and tried.score < best.score:
                    best = tried
                    break
    return best
