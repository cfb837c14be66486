"""The first 24 hours in one run, with the model's controls: what three steady states cannot show."""

from dataclasses import dataclass

import numpy as np

from steadyhead.core.time import DAY_S, HOUR_S
from steadyhead.engines.hydraulics.network import read_network
from steadyhead.engines.hydraulics.results import bulk_reader
from steadyhead.engines.hydraulics.stepping import Stepper
from steadyhead.engines.hydraulics.toolkit import EN, Floats, Project
from steadyhead.engines.sites.today import Today

TANK_FALL = 0.05  # of its range
RUN_NOISE_M = 0.005


@dataclass(frozen=True, eq=False)
class Day:
    lowest_m: Floats  # each node's pressure
    lowest_fill: Floats  # each tank's level, as a share of its range
    highest_fill: Floats
    is_exact: bool

    def drains_a_tank(self, before: "Day") -> bool:
        falls = np.maximum(before.lowest_fill - self.lowest_fill, before.highest_fill - self.highest_fill)
        return bool((falls > TANK_FALL).any())

    def shortfall_m(self, before: "Day", minimum_m: Floats) -> float:
        """Among those who had their minimum all day."""
        short_m = float((minimum_m - self.lowest_m)[before.lowest_m >= minimum_m].max(initial=0))
        return short_m if short_m > RUN_NOISE_M else 0.0


def run_through_day(today: Today, text: str) -> Day | None:
    """None if the run does not reach the day's end."""
    with Project(text) as project:
        network = read_network(project)
        stepper = Stepper(project, network, range(0, DAY_S + 1, HOUR_S))
        read = bulk_reader(project, "getnodevalues", len(network.node_ids))
        lowest_m, levels_m = np.full(len(network.node_ids), np.inf), []
        for step in stepper.steps():
            if step.converged:
                lowest_m = np.minimum(lowest_m, read(EN.EN_HEAD) - network.elevation_m)
                levels_m.append(stepper.levels_m())
    if stepper.stopped or not levels_m:
        return None
    fill = (np.array(levels_m) - stepper.lowest_m) / np.maximum(stepper.highest_m - stepper.lowest_m, 0.1)
    own = [network.node_index[name] for name in today.network.node_ids]
    return Day(lowest_m[own], fill.min(axis=0), fill.max(axis=0), not stepper.notes)
