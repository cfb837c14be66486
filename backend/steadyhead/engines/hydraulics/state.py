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
    cut_off: Bools  # no reservoir or tank reaches the node
    drained: Bools  # cut off in a part that has a demand, so that EPANET's head means nothing
    fault: Fault | None
    retried: bool = False  # EPANET's usual options failed
