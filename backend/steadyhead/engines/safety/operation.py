"""What is put to the judge: how the valves are run, what is out of service, and what has been built."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from steadyhead.engines.hydraulics.scenario import LinkStatus
from steadyhead.engines.hydraulics.valve_laws import ValveLaw


@dataclass(frozen=True)
class Operation:
    """Whatever is not named stays as it is today, so `Operation()` is today's."""

    valves: Mapping[str, ValveLaw] = field(default_factory=dict)  # the study's; with a time table, boundary valves too
    link_status: Mapping[str, LinkStatus] = field(default_factory=dict)
    inflows_off: tuple[str, ...] = ()
    model_text: str | None = field(default=None, repr=False)  # after works; it keeps today's nodes and the study's ids

    def __hash__(self) -> int:
        return hash((frozenset(self.valves.items()), frozenset(self.link_status.items()), self.inflows_off))
