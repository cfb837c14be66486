"""What one check found in one case, place by place, and how that compares with today."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.hydraulics.toolkit import Bools, Floats
from steadyhead.engines.safety.results import Check, CheckKey, Place, Verdict

MOST_PLACES = 50
NOISE = 1e-3  # a place must be this far past a limit to count
TITLES: dict[CheckKey, str] = {
    "low-pressure": "Lowest pressure",
    "high-pressure": "Highest pressure",
    "fire-flow": "Fire flow",
    "tank-reserve": "Tank reserves",
    "tank-turnover": "Tank turnover",
    "water-age": "Water age",
    "pump-energy": "Pump energy",
    "cavitation": "Cavitation",
    "parallel-valves": "Parallel valves",
    "idle-valves": "Valves that never open",
    "flow-caps": "Flow caps",
    "robustness": "Robustness",
}


@dataclass(frozen=True, eq=False)
class Finding:
    """A check that can fail lists the same places in every case, or none if it was skipped.

    The margins say how far each place is past the limit, in metres of pressure or on a like scale; they are negative
    inside it, and -inf where the limit does not apply.
    """

    summary: str
    type: Literal["node", "link"]
    ids: Sequence[str]
    past_warning: Floats
    past_failing: Floats
    detail: Callable[[int], str]
    may_worsen: float = np.inf  # how much further a place that fails today may go, before that counts as new
    at_least: Verdict = "passed"  # for what belongs to no place, such as a scenario with no solution
    is_sample: bool = False  # its places are our own pick, not the utility's

    @property
    def verdict(self) -> Verdict:
        if self.at_least == "failed" or (self.past_failing > NOISE).any():
            return "failed"
        return "warned" if (self.past_warning > NOISE).any() else self.at_least

    def past_today(self, today: "Finding") -> Floats:
        """How far each place is past what a plan may do there.

        A sample that fails today holds no plan back: its limit may well not apply at those places.
        """
        if self.is_sample and today.verdict == "failed":
            return never(len(self.ids))
        return self.worsening(today)

    def worsening(self, today: "Finding") -> Floats:
        if len(today.ids) != len(self.ids):
            return self.past_failing
        failing = today.past_failing > NOISE
        return np.asarray(self.past_failing - np.where(failing, today.past_failing.clip(0) + today.may_worsen, 0.0))

    def newly_fails(self, today: "Finding") -> bool:
        return bool((self.past_today(today) > NOISE).any()) or self.at_least == "failed" != today.at_least


def skipped(reason: str) -> Finding:
    return Finding(reason, "node", (), np.empty(0), np.empty(0), str, at_least="skipped")


def never(count: int) -> Floats:
    return np.full(count, -np.inf)


def others(past: Floats, noun: str) -> str:
    """A sentence that counts the places past a limit, beyond the one that is named."""
    count = int((past > NOISE).sum()) - 1
    return f" The same goes for {counted(count, f'other {noun}')}." if count > 0 else ""


def compare(key: CheckKey, plan: Finding, today: Finding, name: Callable[[str], str]) -> Check:
    new = plan.worsening(today) > NOISE
    order = _worst_first(plan, new)
    summary = plan.summary
    if new.any() and today.verdict == "failed":
        first = order[0]
        summary += f" Worse than today: {name(plan.ids[first])}, {plan.detail(first)}."
    places = tuple(
        Place(plan.type, plan.ids[i], "failed" if plan.past_failing[i] > NOISE else "warned", plan.detail(i))
        for i in order
    )
    verdicts = plan.verdict, summary, today.verdict, today.summary
    return Check(key, TITLES[key], *verdicts, plan.newly_fails(today), places, worse=bool(new.any()))


def _worst_first(plan: Finding, new: Bools) -> list[int]:
    """New failures lead, so that old ones cannot crowd them out."""
    fails = plan.past_failing > NOISE
    order = np.lexsort((-np.where(fails, plan.past_failing, plan.past_warning), ~fails, ~new))
    return list(order[(fails | (plan.past_warning > NOISE))[order]][:MOST_PLACES].tolist())
