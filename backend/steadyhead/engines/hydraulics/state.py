"""One solved steady state."""

from dataclasses import dataclass
from typing import Literal

from steadyhead.engines.hydraulics.toolkit import Bools, Floats

CLOSED, OPEN, ACTIVE = 0, 1, 2  # a link's status, as EPANET reports it

Fault = Literal["unconverged", "unbalanced", "hunting"]


@dataclass(frozen=True, eq=False)
class SteadyState:
    head_m: Floats
    outflow_m3s: Floats  # demand, emitters and leakage at each junction
    flow_m3s: Floats
    status: Floats  # CLOSED, OPEN or ACTIVE
    setting: Floats  # pump speeds and valve settings, in the toolkit's terms
    cut_off: Bools  # the node has no pressure to show: no reservoir or tank reaches it, or it is void
    drained: Bools  # EPANET's head means nothing: the node is cut off in a part that has a demand, or it is void
    void: Bools  # water reaches the node, but its head is no pressure, such as minus millions behind a short FCV
    fault: Fault | None
    culprits: tuple[int, ...] = ()  # the valves and pumps that make nodes void
    gave_way: tuple[int, ...] = ()  # sustaining valves that cannot hold their setting, and were solved as open
    retried: bool = False  # EPANET's usual options failed

    @property
    def stranded(self) -> Bools:
        """Drained nodes that no water reaches, whose demand EPANET would pull through closed links."""
        return self.drained & ~self.void
