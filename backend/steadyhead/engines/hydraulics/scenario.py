"""A scenario: one steady state of the network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

LinkStatus = Literal["open", "closed"]


@dataclass(frozen=True)
class Scenario:
    name: str
    hour: float = 0.0  # after the model's start
    weight: float = 1.0
    demand_factor: float = 1.0
    source_offsets_m: Mapping[str, float] = field(default_factory=dict)
    tank_levels_m: Mapping[str, float] = field(default_factory=dict)
    link_status: Mapping[str, LinkStatus] = field(default_factory=dict)
    loss_coefficients: Mapping[str, float] = field(default_factory=dict)
    # What a control left on a link: a pump's speed, or a valve's setting in metres, L/s or its own terms.
    link_settings: Mapping[str, float] = field(default_factory=dict)
    # Wells that the model holds as junctions with a negative demand, and that are out of service.
    inflows_off: tuple[str, ...] = ()
