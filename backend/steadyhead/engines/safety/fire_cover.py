"""Fire cover, hydrant by hydrant: what each gives today, the least that a plan must leave it, and whether it does."""

from collections.abc import Callable, Mapping
from copy import copy
from typing import Self

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.scenario import Fire
from steadyhead.engines.hydraulics.toolkit import Floats, Ints
from steadyhead.engines.safety.finding import NOISE, Finding, never, skipped, unknown
from steadyhead.engines.safety.fire_flow import FLOW_TOLERANCE, NO_FLOW_M3S, Fires, Residual
from steadyhead.engines.safety.hydrants import guarded_hydrants
from steadyhead.engines.safety.results import HydrantFlow
from steadyhead.engines.study.safety import SafetyLimits
from steadyhead.engines.study.wording import Wording

SOLVE_NOISE_M = 0.005  # between two solves of one fire

Progress = Callable[[float], None] | None


class FireCover:
    """What passes today must pass. What fails today may lose only a share of its flow, or what a waiver accepts."""

    def __init__(self, today: Fires, network: Network, limits: SafetyLimits, progress: Progress = None) -> None:
        self._today, self._limits = today, limits
        self.hydrants = guarded_hydrants(network, limits)
        self.customers = [network.node_ids[node] for node in np.flatnonzero(today.guarded)] if self.hydrants else []
        self.required_m3s = np.array([hydrant.flow_m3s for hydrant in self.hydrants], dtype=float)
        self.every: Ints = np.arange(len(self.hydrants))
        found = today.residuals(self.fires(self.required_m3s, self.every), _part(progress, 0, 0.4))
        self._failing = np.array([residual.spare_m < 0 for residual in found], dtype=bool)
        self.today_m3s = self.required_m3s.copy()  # or what it can give, if that is less
        failing = np.flatnonzero(self._failing)
        available = today.available(self.fires(self.required_m3s, failing), _part(progress, 0.4, 1))
        self.today_m3s[failing] = [flow_m3s for flow_m3s, _ in available]
        # A hydrant that only just passes today must not fail for the noise between two solves.
        spare_m = np.array([residual.spare_m for residual in found])
        self._slack_m = np.where(self._failing, SOLVE_NOISE_M / 2, (SOLVE_NOISE_M - spare_m).clip(0)) - NOISE
        kept = min((1 - limits.allowed_loss) * (1 + 2 * FLOW_TOLERANCE), 1.0)
        self._unwaived_m3s = self.least_m3s = np.where(self._failing, kept * self.today_m3s, self.required_m3s)
        self._waive(limits.waivers_m3s)

    @property
    def is_known(self) -> bool:
        return bool(self.hydrants) and self._today.before_m is not None

    def with_waivers(self, waivers_m3s: Mapping[str, float]) -> Self:
        cover = copy(self)
        cover._waive(waivers_m3s)
        return cover

    def fires(self, flows_m3s: Floats, chosen: Ints) -> list[Fire]:
        return [Fire(self.hydrants[place].node, float(flows_m3s[place])) for place in chosen.tolist()]

    def past(self, plan: Fires, chosen: Ints | None = None, progress: Progress = None) -> Floats:
        """How far each is short of the fire pressure, at the least flow that it must keep. -inf if that is none."""
        chosen = self.every if chosen is None else chosen
        past_m, tested = never(len(chosen)), self.least_m3s[chosen] > NO_FLOW_M3S
        found = plan.residuals(self.fires(self.least_m3s, chosen[tested]), progress)
        past_m[tested] = -np.array([residual.spare_m for residual in found]) - self._slack_m[chosen[tested]]
        return past_m.clip(max=0) if plan is self._today else past_m

    def finding(self, plan: Fires, network: Network, words: Wording, chosen: Ints | None = None) -> Finding:
        limits, chosen = self._limits, self.every if chosen is None else chosen
        if not self.hydrants:
            if not limits.fire_flow_m3s:
                return skipped("The fire flow is set to 0.")
            return skipped(f"No hydrants are listed, and no main is {1000 * limits.smallest_main_m:.0f} mm or more.")
        if self._today.before_m is None:
            return unknown("EPANET found no solution for the day of highest demand, so fire flow is not known.")
        past_allowed = never(len(chosen)) if plan is self._today else self.past(plan, chosen)
        found = plan.residuals(self.fires(self.required_m3s, chosen))
        past = -np.array([residual.spare_m for residual in found]) + NOISE
        is_new = past_allowed > NOISE
        past = np.where(
            is_new, np.maximum(past, past_allowed), np.where(self._failing[chosen], past, past - SOLVE_NOISE_M)
        )

        def detail(place: int) -> str:
            return self._detail(int(chosen[place]), found[place], bool(is_new[place]), plan, network, words)

        ids = [self.hydrants[place].node for place in chosen.tolist()]
        summary = self._summary(chosen, past, past_allowed, detail, words) if len(chosen) else ""
        return Finding(summary, "node", ids, never(len(ids)), past, detail, past_allowed=past_allowed)

    def table(
        self, plan: Fires, network: Network, chosen: Ints | None = None, progress: Progress = None
    ) -> tuple[HydrantFlow, ...]:
        chosen = self.every if chosen is None else chosen
        newly_failed = self.past(plan, chosen, _part(progress, 0, 0.1)) > NOISE
        before = self._today.available(self.fires(self.required_m3s, chosen), _part(progress, 0.1, 0.6))
        today_m3s = self.required_m3s.copy()
        today_m3s[chosen] = [max(flow_m3s, NO_FLOW_M3S) for flow_m3s, _ in before]
        after = (
            before if plan is self._today else plan.available(self.fires(today_m3s, chosen), _part(progress, 0.6, 1))
        )
        rows = zip(chosen.tolist(), before, after, newly_failed.tolist(), strict=True)
        return tuple(
            HydrantFlow(
                id=self.hydrants[place].id,
                node=self.hydrants[place].node,
                required_m3s=float(self.required_m3s[place]),
                least_m3s=float(self.least_m3s[place]),
                today_m3s=then_m3s,
                plan_m3s=now_m3s,
                limited_at=network.node_ids[node],
                newly_failed=fails,
                waived=bool(self.least_m3s[place] < self._unwaived_m3s[place]),
            )
            for place, (then_m3s, _), (now_m3s, node), fails in rows
        )

    def _waive(self, waivers_m3s: Mapping[str, float]) -> None:
        """Once a waived plan is in the field its hydrants fail "today", and the waiver then is their floor."""
        waived_m3s = np.array([waivers_m3s.get(hydrant.id, np.nan) for hydrant in self.hydrants], dtype=float)
        usable = waived_m3s <= self.today_m3s
        is_floor = self._failing & (waived_m3s * (1 - self._limits.allowed_loss) <= self.today_m3s)
        self.least_m3s = np.where(usable, waived_m3s, np.where(is_floor, self.today_m3s, self.least_m3s))

    def _detail(self, place: int, found: Residual, is_new: bool, plan: Fires, network: Network, words: Wording) -> str:
        hydrant, flow = self.hydrants[place], words.flow(self.required_m3s[place])
        if is_new and self.least_m3s[place] < self.required_m3s[place]:
            ((left_m3s, _),) = plan.available([Fire(hydrant.node, float(self.least_m3s[place]))])
            least = words.flow(self.least_m3s[place])
            today = f"gives {words.flow(self.today_m3s[place])} today and " * bool(self._failing[place])
            return f"it {today}must keep {least}, but would give {words.flow(left_m3s)}"
        if not found.solved:
            return f"EPANET finds no solution with {flow} drawn here"
        left_m, node = found.spare_m + self._limits.fire_pressure_m, network.node_ids[found.node]
        where = "at the hydrant" if node == hydrant.node else f"at {words.node(node)}"
        return f"{flow} leaves {words.pressure(left_m) if left_m > 0 else 'no pressure'} {where}"

    def _summary(
        self, chosen: Ints, past: Floats, past_allowed: Floats, detail: Callable[[int], str], words: Wording
    ) -> str:
        limits, new, failing = self._limits, int((past_allowed > NOISE).sum()), int((past > NOISE).sum())
        tested = counted(len(chosen), "hydrant") if limits.hydrants else f"{counted(len(chosen), 'junction')} on mains"
        worst = int(past_allowed.argmax() if new else past.argmax())
        hydrant = self.hydrants[chosen[worst]]
        at_worst = f"{words.node(hydrant.node) if hydrant.id == hydrant.node else hydrant.id}: {detail(worst)}."
        least = words.pressure(limits.fire_pressure_m)
        if new:
            return (
                f"Fire cover is lost, or falls by more than is allowed, at {new:,} of {tested}. The worst is {at_worst}"
            )
        if not failing:
            return f"A fire leaves at least {least} at each of {tested}. The weakest is {at_worst}"
        waived = int(((past > NOISE) & (self.least_m3s < self._unwaived_m3s)[chosen]).sum())
        under_waiver = f", {waived:,} of them under a waiver" * bool(waived)
        return f"A fire leaves less than {least} at {failing:,} of {tested}{under_waiver}. The worst is {at_worst}"


def nearest(past_m: Floats, within_m: float, most: int) -> Ints:
    """The hydrants that come closest to failing under any of some operations (the rows), in their own order."""
    closest_m = np.max(past_m, axis=0)
    order = np.argsort(-closest_m, kind="stable")
    return np.sort(order[closest_m[order] > -within_m][:most])


def _part(progress: Progress, start: float, end: float) -> Progress:
    return progress and (lambda fraction: progress(start + (end - start) * fraction))
