from dataclasses import replace
from datetime import date
from types import SimpleNamespace

from steadyhead.engines.safety.results import DaysResult, PointRange, TankDays
from steadyhead.engines.study.wording import Wording
from steadyhead.features.goals.schemas import GoalTable
from steadyhead.features.scenarios.schemas import ScenarioRow
from steadyhead.features.studies.schemas import Extreme, Outcome, PointOutcome
from steadyhead.features.watch.schemas import Forecast
from steadyhead.features.watch.verdict import judge
from tests.features.district import PSI

TANK = TankDays("T", (), 1, 0.1, None, lowest_full=0.9, highest_full=1, turnover=0.05, goal_met=None)


def said(days=None, goals=None, floor=None, **goal_psi):
    """Mill Lane has 50 psi for three quarters of the time, and 58 for the rest."""
    blank = dict.fromkeys(PointOutcome.model_fields)
    pressures = {"pressure_m": [50 * PSI, 58 * PSI], "min_m": 50 * PSI, "avg_m": 52 * PSI, "max_m": 58 * PSI}
    stated = {f"{key}_m": psi * PSI for key, psi in goal_psi.items()}
    point = PointOutcome(**blank | pressures | stated | {"node": "B", "name": "Mill Lane"})
    outcome = Outcome.model_construct(
        **{"points": [point], "customers_below_floor": 0, "problems": [], "notes": []} | (floor or {})
    )
    rows = [ScenarioRow(name="day", weight=3), ScenarioRow(name="night")]
    inputs = SimpleNamespace(goals=GoalTable(**goals or {}), scenarios=SimpleNamespace(scenarios=rows))
    verdict = judge(Forecast.model_construct(outcome=outcome, days=days), inputs, date(2025, 1, 1), Wording("psi"))
    return [miss.sentence for miss in verdict.misses]


def test_the_larger_miss_is_told_in_the_users_unit():
    assert said(at_least=50, at_most=58) == []
    assert said(at_least=51, at_most=55) == [
        "Mill Lane is above its limit of 55 psi about 25 % of the time, and rises to 58 psi."
    ]


def test_a_fixed_target_is_watched_and_a_relative_one_is_not():
    assert said(target_avg=49) == ["The average at Mill Lane is 52 psi, against a target of 49 psi."]
    assert said(target_avg=49, goals={"goals": [{"node": "B", "avg_m": -3 * PSI, "relative": True}]}) == []


def test_a_limit_that_breaks_only_when_the_tanks_have_filled_is_told():
    days = DaysResult(0, (TANK,), (PointRange("B", 53 * PSI, 62 * PSI),), ())

    assert said(days, at_most=60) == [
        "Mill Lane rises to 62 psi, above its limit of 60 psi, once the tanks have settled."
    ]
    assert said(days, at_most=55) == [
        "Mill Lane is above its limit of 55 psi at least 25 % of the time, and rises to 62 psi."
    ]


def test_tanks_and_the_floor_at_customers_are_watched():
    days = DaysResult(0, (replace(TANK, goal_met=False),), (), ())
    lowest = Extreme(node="HILL", scenario=0, pressure_m=31 * PSI)
    floor = {"customers_below_floor": 2, "floor_m": 35 * PSI, "lowest_customer": lowest}

    assert said(days, {"tanks": [{"tank": "T", "at_least": 0.5, "turnover": 0.2}]}, floor) == [
        "Customers at 2 junctions fall below 35 psi, down to 31 psi at HILL.",
        "T exchanges 5 % of its water a day, against 20 %.",
    ]
