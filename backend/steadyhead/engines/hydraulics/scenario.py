"""The conditions of a simulation, and a scenario: one steady state of the network under them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, Self

LinkStatus = Literal["open", "closed"]


@dataclass(frozen=True)
class Fire:
    node: str
    flow_m3s: float


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What differs from the model, in a steady state or all through a run. Controls on its links are set aside."""

    demand_factor: float = 1.0  # for the customers, not for wells
    source_offsets_m: Mapping[str, float] = field(default_factory=dict)
    tank_levels_m: Mapping[str, float] = field(default_factory=dict)  # in a run, at the start
    link_status: Mapping[str, LinkStatus] = field(default_factory=dict)
    loss_coefficients: Mapping[str, float] = field(default_factory=dict)
    # What a control left on a link: a pump's speed, or a valve's setting in metres, L/s or its own terms.
    link_settings: Mapping[str, float] = field(default_factory=dict)
    # Wells that the model holds as junctions with a negative demand, and that are out of service.
    inflows_off: tuple[str, ...] = ()

    def with_outages(self, link_status: Mapping[str, LinkStatus], inflows_off: Sequence[str] = ()) -> Self:
        """A pump that is opened keeps its speed, unless that is 0."""
        if not link_status and not inflows_off:
            return self
        return replace(
            self,
            link_status={**self.link_status, **link_status},
            link_settings={link: x for link, x in self.link_settings.items() if x or link not in link_status},
            inflows_off=tuple(dict.fromkeys([*self.inflows_off, *inflows_off])),
        )

    def at(self, name: str, hour: float = 0.0) -> "Scenario":
        return Scenario(name, hour, **{part.name: getattr(self, part.name) for part in fields(Conditions)})


@dataclass(frozen=True)
class Scenario(Conditions):
    name: str
    hour: float = 0.0  # after the model's start
    weight: float = 1.0
    fire: Fire | None = None  # during a fire, no demand yields to low pressure
