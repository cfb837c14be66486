"""Why the settings miss a limit, and why they jump. This calls EPANET."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from steadyhead.engines.schedule import Schedule, find_schedule
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording

JUMP_M = 5.0
NOTICEABLE_M = 0.05


def why_missed(study: Study, schedule: Schedule, words: Wording) -> Iterator[str]:
    """The worst step is solved again on its own, where nothing guards the tanks."""
    worst = max((step for step in schedule.steps if step.solved), key=lambda step: step.shortfall_m)
    if schedule.day and schedule.day.shortfall_m > worst.shortfall_m + NOTICEABLE_M:
        yield "The demand and the levels move on while a step's settings stand, so a shorter time step may help."
    is_short = worst.shortfall_m > NOTICEABLE_M
    if is_short and schedule.carried_tanks and find_schedule(replace(study, scenarios=(worst.scenario,))).holds:
        yield f"At {worst.scenario.name}, the limits could be kept, but for the need to keep the tanks from draining."
    if (today_m := _missed_today_m(replace(study, scenarios=tuple(s.scenario for s in schedule.steps)))) > NOTICEABLE_M:
        yield f"Today's settings would miss a limit by up to {words.pressure(today_m)}."


def _missed_today_m(study: Study) -> float:
    with Simulator(study) as simulator:
        network, states = simulator.network, simulator.today_states
    misses_m = [0.0]
    for point in study.points:
        node = network.node_index[point.node]
        for state in (state for state in states if not state.fault and not state.cut_off[node]):
            pressure_m = float(state.head_m[node] - network.elevation_m[node])
            misses_m += [] if point.at_least_m is None else [point.at_least_m - pressure_m]
            misses_m += [] if point.at_most_m is None else [pressure_m - point.at_most_m]
    return max(misses_m)


def largest_jump(schedule: Schedule, words: Wording) -> Iterator[str]:
    jumps = [
        (abs(after.settings_m[valve] - setting_m), valve, before, after)
        for before, after in pairwise(step for step in schedule.steps if step.solved)
        for valve, setting_m in before.settings_m.items()
    ]
    if not jumps or (largest := max(jumps, key=lambda jump: jump[0]))[0] < JUMP_M:
        return
    jump_m, valve, before, after = largest
    yield (
        f"The largest move is {words.pressure(jump_m)}, by {words.link(valve)} at {after.scenario.name}, where its "
        f"flow goes from {words.flow(before.flows_m3s[valve])} to {words.flow(after.flows_m3s[valve])}. Each step is "
        "set for its own least pressure, so inlets that share a zone may trade the supply for a small gain. To limit "
        "that, narrow the valve's range in the register, or lock it."
    )
