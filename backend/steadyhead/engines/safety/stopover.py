"""What is unsafe in a state between two visits: whatever is worse than both today and the finished plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from steadyhead.engines.hydraulics.state import CLOSED
from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.safety.inspector import Inspector, Screening
from steadyhead.engines.safety.layout import zones
from steadyhead.engines.safety.results import CheckKey

TOLERANCE_M = 0.05
ALONE_SHARE = 0.9  # of the water that the valves bring into a zone
ALONE_RISE = 1.1  # times its highest flow, today or in the plan
FAILS, WARNS, ALONE = 1000.0, 10.0, 3.0  # what each kind of hazard costs
SENTENCES: dict[CheckKey, str] = {
    "low-pressure": "pressure is low at {name}: {detail}",
    "high-pressure": "pressure is high at {name}: {detail}",
    "fire-flow": "fire flow is not assured at {name}: {detail}",
    "cavitation": "{name} may cavitate: {detail}",
    "flow-caps": "{name} passes its cap: {detail}",
}


@dataclass(frozen=True)
class Hazard:
    cost: float
    text: str


class Stopovers:
    def __init__(self, inspector: Inspector, plan_m: Mapping[str, float]) -> None:
        self._simulator, self._words = simulator, _ = inspector.simulator, inspector.wording
        self.today = inspector.screen({}, with_days=False)
        self._ends = (self.today, inspector.screen(plan_m, with_days=False))
        network = simulator.network
        ever_open = np.any([state.status != CLOSED for state in simulator.today_states], axis=0)
        zone = zones(network, ever_open)[network.end[simulator.solver.valves]]
        self._same_zone = zone[:, None] == zone

    def hazards(self, state: Screening) -> tuple[Hazard, ...]:
        found = [*self._checks(state), *self._floor(state), *self._alone(state)]
        if not state.evaluation.trusted and all(end.evaluation.trusted for end in self._ends):
            found.append((FAILS, "EPANET finds no solution in some scenarios, so safety is not proved"))
        found.sort(key=lambda hazard: -hazard[0])
        return tuple(Hazard(cost, f"Until the next visit, {text}.") for cost, text in found)

    def _checks(self, state: Screening) -> Iterator[tuple[float, str]]:
        for key, sentence in SENTENCES.items():
            finding = state.findings[key]
            ends = [end.findings[key] for end in self._ends if len(end.findings[key].ids) == len(finding.ids)]
            for cost, margin in ((FAILS, "past_failing"), (WARNS, "past_warning")):
                allowed = np.max([np.zeros(len(finding.ids)), *(getattr(end, margin) for end in ends)], axis=0)
                past = getattr(finding, margin) - allowed
                if past.max(initial=0.0) > TOLERANCE_M:
                    worst = int(past.argmax())
                    name = (self._words.node if finding.type == "node" else self._words.link)(finding.ids[worst])
                    yield _weighed(cost, past[worst]), sentence.format(name=name, detail=finding.detail(worst))
                    break

    def _floor(self, state: Screening) -> Iterator[tuple[float, str]]:
        floor_m, network = self._simulator.study.min_pressure_m, self._simulator.network
        if floor_m is None:
            return
        lowest_m, *ends_m = (np.fmin.reduce(s.moments.pressure_m, initial=np.inf) for s in (state, *self._ends))
        past_m = np.where(network.is_customer, np.min(ends_m, axis=0).clip(max=floor_m) - lowest_m, 0.0)
        if past_m[worst := int(past_m.argmax())] > TOLERANCE_M:
            falls = f"{self._words.node(network.node_ids[worst])} falls to {self._words.pressure(lowest_m[worst])}"
            yield _weighed(FAILS, past_m[worst]), f"{falls}, below the floor of {self._words.pressure(floor_m)}"

    def _alone(self, state: Screening) -> Iterator[tuple[float, str]]:
        (share, peak_m3s), *ends = (self._load(screening) for screening in (state, *self._ends))
        shared_share, usual_m3s = np.max(ends, axis=0)
        alone = (share > ALONE_SHARE) & (shared_share <= ALONE_SHARE) & (peak_m3s > ALONE_RISE * usual_m3s)
        for valve in np.flatnonzero(alone).tolist():
            name = self._words.link(self._simulator.study.valves[valve].id)
            yield (
                ALONE,
                f"{name} does the work of all the zone's valves, with up to {self._words.flow(peak_m3s[valve])}",
            )

    def _load(self, state: Screening) -> tuple[Floats, Floats]:
        """Each valve's share of what the valves bring into its zone, and its highest flow."""
        flow_m3s = state.moments.flow_m3s[:, self._simulator.solver.valves].clip(0)
        total = flow_m3s.sum(axis=0)
        return total / np.maximum(self._same_zone @ total, 1e-9), flow_m3s.max(axis=0, initial=0.0)


def _weighed(cost: float, past_m: float) -> float:
    """Deeper is worse, but never as bad as the next kind."""
    return float(cost * (1 + 9 * past_m / (past_m + 10)))
