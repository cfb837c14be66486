"""A study's flow caps, against flows (scenario by link) that are NaN where a scenario failed."""

from dataclasses import dataclass

import numpy as np

from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.study.types import Study

FLOW_NOISE = 2e-4  # as a share of the cap: EPANET's flows are no surer than this
LEAST_SIZE_M3S = 5e-3


@dataclass(frozen=True)
class OverCap:
    link: str
    max_flow_m3s: float
    flow_m3s: float  # the highest, whichever way it runs
    scenario: str  # in which it is highest


class Caps:
    def __init__(self, study: Study, network: Network) -> None:
        self._study = study
        self.links = np.array([network.link_index[cap.link] for cap in study.flow_caps], dtype=np.intp)
        self.max_m3s = np.array([cap.max_flow_m3s for cap in study.flow_caps], dtype=float)
        self.size_m3s = np.maximum(self.max_m3s, LEAST_SIZE_M3S)  # what an excess is measured against

    def excess(self, flow_m3s: Floats) -> Floats:
        """Scenario by cap, as a share of the cap's size; 0 where it is kept."""
        return np.asarray(np.fmax(np.abs(flow_m3s[:, self.links]) - self.max_m3s, 0.0) / self.size_m3s)

    def broken(self, flow_m3s: Floats) -> tuple[OverCap, ...]:
        excess = self.excess(flow_m3s)
        worst = zip(self._study.flow_caps, self.links, excess.argmax(axis=0), excess.max(axis=0), strict=True)
        return tuple(
            OverCap(cap.link, cap.max_flow_m3s, abs(float(flow_m3s[row, link])), self._study.scenarios[row].name)
            for cap, link, row, share in worst
            if share > FLOW_NOISE
        )

    def made_worse(self, before_m3s: Floats, after_m3s: Floats) -> list[str]:
        """The links that are over their cap in some scenario, and by more than before."""
        growth = (self.excess(after_m3s) - self.excess(before_m3s)).max(axis=0, initial=0.0)
        return [self._study.flow_caps[cap].link for cap in np.flatnonzero(growth > FLOW_NOISE)]
