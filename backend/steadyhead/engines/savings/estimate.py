"""Water, bursts and money saved in a year by a change of pressure. A rise gives negative savings: it is a cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from steadyhead.core.errors import InputError
from steadyhead.core.time import DAY_S

YEAR_S = 365.25 * DAY_S


@dataclass(frozen=True)
class Range:
    """The ends take every assumption at its extreme at once, so they are bounds and not a confidence interval."""

    low: float
    likely: float
    high: float

    def __add__(self, other: "Range") -> "Range":
        return Range(self.low + other.low, self.likely + other.likely, self.high + other.high)

    def __mul__(self, factor: float) -> "Range":
        return _over(lambda value: value * factor, self)


# Placeholders, for a utility that has entered no figures of its own.
USUAL_LEAKAGE_SHARE, USUAL_LEAKAGE_EXPONENT = Range(0.05, 0.15, 0.25), Range(0.5, 1.0, 1.5)


@dataclass(frozen=True)
class Pressures:
    mean_m: float  # the average zone pressure, which drives leakage
    highest_m: float  # which drives bursts

    @property
    def usable(self) -> bool:
        return all(math.isfinite(metres) and metres > 0 for metres in (self.mean_m, self.highest_m))


@dataclass(frozen=True)
class Assumptions:
    leakage_share: Range  # of the supply, before the change
    leakage_exponent: Range  # N1
    burst_factor: Range  # the per cent fewer bursts for each per cent off the highest pressure
    bursts_per_year: float
    water_cost_per_m3: float
    repair_cost: float


@dataclass(frozen=True)
class Savings:
    """In a year."""

    leakage_cut: Range  # as a share of the leakage before
    burst_cut: Range
    water_m3: Range
    bursts: Range
    money: Range


def estimate(before: Pressures, after: Pressures, supply_m3s: float, assumptions: Assumptions) -> Savings:
    """Leakage goes with mean pressure to the power N1 (FAVAD), and bursts with the highest (Thornton and Lambert)."""
    if not (before.usable and after.usable):
        raise InputError("Savings can be estimated only where the pressures before and after are above zero.")
    mean_ratio, highest_cut = after.mean_m / before.mean_m, 1 - after.highest_m / before.highest_m
    leakage_cut = _over(lambda exponent: 1 - mean_ratio**exponent, assumptions.leakage_exponent)
    burst_cut = _over(lambda factor: min(factor * highest_cut, 1.0), assumptions.burst_factor)
    water_m3 = _over(lambda share, cut: supply_m3s * YEAR_S * share * cut, assumptions.leakage_share, leakage_cut)
    bursts = burst_cut * assumptions.bursts_per_year
    money = water_m3 * assumptions.water_cost_per_m3 + bursts * assumptions.repair_cost
    return Savings(leakage_cut, burst_cut, water_m3, bursts, money)


def _over(formula: Callable[..., float], *ranges: Range) -> Range:
    """Each formula here is monotonic in each argument, so its extremes lie at the corners."""
    corners = [formula(*corner) for corner in product(*((each.low, each.high) for each in ranges))]
    likely = formula(*(each.likely for each in ranges))
    return Range(min(corners) + 0.0, likely + 0.0, max(corners) + 0.0)  # adding 0 turns -0 into 0
