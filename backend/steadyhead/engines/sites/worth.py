"""What the ranked sites save in a year, and how soon they pay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from steadyhead.engines.savings import Assumptions, Pressures, Savings, estimate
from steadyhead.engines.sites.types import Site


@dataclass(frozen=True)
class Payback:
    """Simple payback in years. None is never."""

    soonest: float | None
    likely: float | None
    latest: float | None


@dataclass(frozen=True)
class SiteWorth:
    alone: Savings
    added: Savings  # to the sites before it
    together: Savings
    cost_together: float
    payback: Payback  # of its own cost, from what it adds


def worth_of(today: Pressures, sites: Sequence[Site], supply_m3s: float, assumptions: Assumptions) -> list[SiteWorth]:
    found, before, cost = [], today, 0.0
    for site in sites:
        # The earlier sites have left less leakage and fewer bursts to save.
        leakage_left = (before.mean_m / today.mean_m) ** assumptions.leakage_exponent.likely
        left = replace(assumptions, bursts_per_year=assumptions.bursts_per_year * before.highest_m / today.highest_m)
        added = estimate(before, site.together, supply_m3s * leakage_left, left)
        alone, together = (estimate(today, after, supply_m3s, assumptions) for after in (site.alone, site.together))
        money = added.money.high, added.money.likely, added.money.low
        payback = Payback(*(site.cost / saved if saved > 0 else None for saved in money))
        before, cost = site.together, cost + site.cost
        found.append(SiteWorth(alone, added, together, cost, payback))
    return found
