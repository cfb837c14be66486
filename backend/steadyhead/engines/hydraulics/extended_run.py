"""Turns hours of a model's extended run into steady states that reproduce them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

from steadyhead.core.errors import InputError
from steadyhead.core.time import DAY_S
from steadyhead.engines.hydraulics.network import Network, read_network
from steadyhead.engines.hydraulics.operation import Overrides, apply_overrides, commanded_state, controlled_links
from steadyhead.engines.hydraulics.scenario import LinkStatus, Scenario
from steadyhead.engines.hydraulics.stepping import Stepper, elapsed
from steadyhead.engines.hydraulics.toolkit import EN, Project

LAST_HOUR = 168
EMPTY_M = 1e-3  # steps last whole seconds, so one can end just short of the bottom


@dataclass(frozen=True)
class DayRun:
    scenarios: tuple[Scenario, ...]  # one for each hour that was asked for, in that order
    notes: tuple[str, ...]  # what went wrong in the run and what was done, in the operator's words
    exact: bool = True  # EPANET took its own steps to the end


@dataclass(frozen=True)
class _State:
    levels_m: Mapping[str, float] = field(default_factory=dict)
    links: Mapping[str, LinkStatus | float] = field(default_factory=dict)


def run_day(
    text: str,
    *,
    hours: Sequence[float],
    demand_factor: float = 1.0,
    source_offsets_m: Mapping[str, float] | None = None,
    closed_links: Iterable[str] = (),
    inflows_off: Iterable[str] = (),
    prv_settings_m: Mapping[str, float] | None = None,
    opened_links: Iterable[str] = (),
    tank_levels_m: Mapping[str, float] | None = None,
) -> DayRun:
    """Run a cleaned model with its controls and rules. The listed PRVs regulate, and no scenario pins them."""
    for hour in hours:
        if not 0 <= hour <= LAST_HOUR:
            raise InputError(f"A scenario's hour must lie between 0 and {LAST_HOUR}, not {hour:g}.")
    if not 0 <= demand_factor < float("inf"):
        raise InputError(f"The demand factor must be 0 or more, not {demand_factor:g}.")
    overrides = Overrides(
        demand_factor,
        source_offsets_m or {},
        tuple(closed_links),
        tuple(inflows_off),
        prv_settings_m or {},
        tuple(opened_links),
        tank_levels_m or {},
    )
    times_s = [round(hour * 3600) for hour in hours]
    with Project(text) as project:
        network = read_network(project)
        apply_overrides(project, network, overrides)
        start_s = project.gettimeparam(EN.EN_STARTTIME)
        states, notes, exact = _states_at(project, network, set(times_s))
    scenarios = (
        _scenario(_name(start_s, time_s), hour, states[time_s], overrides)
        for hour, time_s in zip(hours, times_s, strict=True)
    )
    return DayRun(tuple(scenarios), notes, exact)


def _states_at(
    project: Project, network: Network, times_s: set[int]
) -> tuple[dict[int, _State], tuple[str, ...], bool]:
    links = controlled_links(project)
    stepper = Stepper(project, network, times_s)
    states, latest = {}, _State()
    emptied: dict[str, int] = {}
    if times_s and (links or stepper.tanks):
        tank_ids = [network.node_ids[tank] for tank in stepper.tanks]
        for step in stepper.steps():
            levels_m = stepper.levels_m()
            for name in compress(tank_ids, levels_m < stepper.lowest_m + EMPTY_M):
                emptied.setdefault(name, step.time_s)
            latest = _State(
                dict(zip(tank_ids, levels_m.tolist(), strict=True)),
                {network.link_ids[link - 1]: commanded_state(project, link) for link in links},
            )
            if step.time_s in times_s:
                states[step.time_s] = latest
    notes = stepper.notes + _empty_tank_notes(emptied)
    return {time_s: states.get(time_s, latest) for time_s in times_s}, notes, not stepper.notes


def _empty_tank_notes(emptied: Mapping[str, int]) -> tuple[str, ...]:
    drained = [(name, time_s) for name, time_s in emptied.items() if time_s > 0]
    if not drained:
        return ()
    (name, time_s), others = drained[0], len(drained) - 1
    later = f", and so {'does 1 other' if others == 1 else f'do {others} others'} later" if others else ""
    return (f"In the model's run, tank {name} runs empty {elapsed(time_s)} hours in{later}.",)


def _scenario(name: str, hour: float, state: _State, overrides: Overrides) -> Scenario:
    status: dict[str, LinkStatus] = {link: value for link, value in state.links.items() if isinstance(value, str)}
    status.update(dict.fromkeys(overrides.opened_links, "open"))
    status.update(dict.fromkeys(overrides.closed_links, "closed"))
    return Scenario(
        name=name,
        hour=float(hour),
        demand_factor=overrides.demand_factor,
        source_offsets_m=dict(overrides.source_offsets_m),
        tank_levels_m=dict(state.levels_m),
        link_status=status,
        link_settings={link: value for link, value in state.links.items() if not isinstance(value, str)},
        inflows_off=overrides.inflows_off,
    )


def _name(start_s: int, time_s: int) -> str:
    clock_s = (start_s + time_s) % DAY_S
    clock = f"{clock_s // 3600:02}:{clock_s // 60 % 60:02}"
    return clock if time_s < DAY_S else f"{clock}, day {time_s // DAY_S + 1}"
