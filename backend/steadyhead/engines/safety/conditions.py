"""The conditions that hold all through the simulation of several days."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from steadyhead.engines.hydraulics.extended_run import LAST_HOUR, run_day
from steadyhead.engines.hydraulics.scenario import Conditions, LinkStatus
from steadyhead.engines.study.types import Study

Value = TypeVar("Value")


def conditions_of(study: Study, current_m: Mapping[str, float]) -> Conditions:
    """The study's own, or else what its scenarios share."""
    scenarios = study.scenarios
    throttles = _shared([scenario.loss_coefficients for scenario in scenarios])
    if study.days is not None:
        return replace(study.days, loss_coefficients={**throttles, **study.days.loss_coefficients})
    weights = [scenario.weight for scenario in scenarios]
    sources = dict.fromkeys(name for scenario in scenarios for name in scenario.source_offsets_m)
    at_start = [scenario.tank_levels_m for scenario in scenarios if scenario.hour == 0]
    days = Conditions(
        demand_factor=float(np.average([scenario.demand_factor for scenario in scenarios], weights=weights)),
        source_offsets_m={
            name: float(np.average([s.source_offsets_m.get(name, 0.0) for s in scenarios], weights=weights))
            for name in sources
        },
        link_status=_shared([scenario.link_status for scenario in scenarios]),
        loss_coefficients=throttles,
        inflows_off=tuple(_shared([dict.fromkeys(scenario.inflows_off) for scenario in scenarios])),
        tank_levels_m=_shared(at_start or [scenario.tank_levels_m for scenario in scenarios]),
    )
    return _without_controls_doing(study, days, current_m)


def _shared(mappings: Sequence[Mapping[str, Value]]) -> dict[str, Value]:
    return {key: value for key, value in mappings[0].items() if all((key, value) in m.items() for m in mappings)}


def _without_controls_doing(study: Study, days: Conditions, current_m: Mapping[str, float]) -> Conditions:
    """A well that rests all day because its tank is full is not out of service, and must start when the tank falls.

    Such a link shows in scenarios that were taken from a run. So the run is repeated with every link free, and then
    with those held that it does not explain: a standby pump runs all day only because another is out.
    """
    hours = [scenario.hour for scenario in study.scenarios]
    if not days.link_status or max(hours) > LAST_HOUR or not all(s.tank_levels_m for s in study.scenarios):
        return days

    def unexplained(state: LinkStatus, out: set[str]) -> set[str]:
        if not (links := {link for link, status in days.link_status.items() if status == state}):
            return links
        run = run_day(study.model_text, hours, replace(days, link_status=dict.fromkeys(out, "closed")), current_m)
        commanded = _shared([scenario.link_status for scenario in run.scenarios])
        return {link for link in links if commanded.get(link) != state}

    out = unexplained("closed", set())
    held = out | unexplained("open", out)
    return replace(days, link_status={link: state for link, state in days.link_status.items() if link in held})
