"""A network's estimate of savings. Recommendations, orders and the report all take theirs from here."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from sqlalchemy.orm import Session

from steadyhead.core.time import utc_now
from steadyhead.engines.savings import Pressures, Range, Savings, estimate
from steadyhead.engines.savings.estimate import YEAR_S
from steadyhead.features.changes.queries import ChangeMade
from steadyhead.features.networks.models import Network
from steadyhead.features.reports.assumption_schemas import SavingsBasis
from steadyhead.features.reports.assumptions import basis_of
from steadyhead.features.reports.schemas import Saved
from steadyhead.features.studies.schemas import Outcome

_UNCHANGED = Pressures(1.0, 1.0)


def estimate_for(db: Session, network: Network, before: Pressures, after: Pressures) -> tuple[Savings, SavingsBasis]:
    """The savings in a year, with the currency and the assumptions that they rest on."""
    basis = basis_of(db, network, utc_now())
    return estimate(before, after, basis.supply_m3s, basis.assumptions), basis


def pressures_of(outcome: Outcome) -> Pressures | None:
    """None where the simulation gave nothing to estimate from."""
    if outcome.mean_pressure_m is None or outcome.highest_customer is None:
        return None
    pressures = Pressures(outcome.mean_pressure_m, outcome.highest_customer.pressure_m)
    return pressures if pressures.usable else None


def of_change(change: ChangeMade, basis: SavingsBasis) -> Savings | None:
    before, after = pressures_of(change.before), pressures_of(change.after)
    return estimate(before, after, basis.supply_m3s, basis.assumptions) if before and after else None


def saved_between(changes: Sequence[ChangeMade], start: datetime, end: datetime, basis: SavingsBasis) -> Saved | None:
    """Each change scales the pressures that the last one left, so a change and its way back cancel exactly."""
    in_force: list[tuple[datetime, Pressures]] = []
    level = _UNCHANGED
    for change in changes:
        if (before := pressures_of(change.before)) and (after := pressures_of(change.after)):
            level = Pressures(
                level.mean_m * after.mean_m / before.mean_m, level.highest_m * after.highest_m / before.highest_m
            )
            in_force.append((change.at, level))
    if not in_force:
        return None
    water_m3 = bursts = money = Range(0, 0, 0)
    for (since, held), (until, _) in pairwise([*in_force, (end, level)]):
        years = max((min(until, end) - max(since, start)).total_seconds(), 0) / YEAR_S
        yearly = estimate(_UNCHANGED, held, basis.supply_m3s, basis.assumptions)
        water_m3 += yearly.water_m3 * years
        bursts += yearly.bursts * years
        money += yearly.money * years
    return Saved(water_m3=water_m3, bursts=bursts, money=money)
