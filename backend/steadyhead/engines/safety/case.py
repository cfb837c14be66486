"""What is put to the checks: the valves' settings, and what is out of service."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from steadyhead.engines.hydraulics.scenario import LinkStatus


@dataclass(frozen=True)
class Case:
    settings_m: Mapping[str, float]  # of every valve, in the study's order
    link_status: Mapping[str, LinkStatus] = field(default_factory=dict)
    inflows_off: tuple[str, ...] = ()

    def __hash__(self) -> int:
        return hash((tuple(self.settings_m.values()), frozenset(self.link_status.items()), self.inflows_off))
