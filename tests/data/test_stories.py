"""The goals and the two stories that data/README.md tells."""

import numpy as np
import pytest

from tests.data.simulation import REGISTER, TANKS, extended_run, fire_pressures, steady_states

GOALS = {goals["name"]: goals["goals"] for goals in REGISTER["goal_sets"]}
LOW_SEASON_PLAN = {"PRV-3": -10, "PRV-4": -10, "PRV-7": -10, "PRV-9": -2, "PRV-10": -10}
RESERVE_FT = 8


def misses_psi(season, run):
    """How far each point strays past its limits; negative where it keeps them."""
    pressures = [run.pressure[goal["node"]] for goal in GOALS[season]]
    return np.array(
        [max(g["at_least"] - p.min(), p.max() - g["at_most"]) for g, p in zip(GOALS[season], pressures, strict=True)]
    )


def daily_turnover(levels):
    return np.ptp(levels[-24:]) / levels[-24:].mean()


def test_todays_settings_meet_the_summer_goals():
    assert misses_psi("Summer", steady_states("Summer")).max() <= 0


def test_todays_settings_miss_the_autumn_goals_by_3_psi_at_three_points():
    misses = misses_psi("Autumn", steady_states("Autumn"))

    assert (misses >= 3).sum() >= 3 and misses.max() < 6


@pytest.mark.parametrize("season", ["Autumn", "Winter"])
def test_lowering_five_turnouts_meets_the_goals_and_keeps_the_tanks_healthy(season):
    states, week = steady_states(season, LOW_SEASON_PLAN), extended_run(season, 7, LOW_SEASON_PLAN)

    assert misses_psi(season, states).max() <= 0
    assert min(states.customer_pressures.min(), week.customer_pressures.min()) > 40
    for tank in TANKS:
        assert week.level[tank].min() > 16 and week.level[tank].max() < 30
        assert daily_turnover(week.level[tank]) > 0.1


def test_the_lower_settings_keep_fire_flow_in_autumn():
    assert min(fire_pressures("Autumn", 1000, LOW_SEASON_PLAN).values()) > 20


def test_autumn_raises_pressures_by_several_psi():
    summer, autumn = extended_run("Summer", 7), extended_run("Autumn", 7)

    assert (autumn.customer_pressures - summer.customer_pressures)[:, -24:].mean() > 4


def test_autumn_leaves_skyline_tank_full_and_stale_until_turnouts_are_lowered():
    today = extended_run("Autumn", 7).level["TANK-2"]
    lowered = extended_run("Autumn", 7, LOW_SEASON_PLAN).level["TANK-2"]

    assert today[-24:].min() > 0.9 * 32 and daily_turnover(today) < 0.09
    assert lowered[-24:].max() < 0.8 * 32 and daily_turnover(lowered) > 0.17


def test_oak_knoll_tank_reaches_its_reserve_on_the_second_day_without_olivar_well():
    levels = extended_run("Summer", 7, failed="WELL-3").level["TANK-3"]

    assert 24 < np.argmax(levels < RESERVE_FT) < 48
    assert extended_run("Summer", 7).level["TANK-3"].min() > 2 * RESERVE_FT


def test_raising_three_turnouts_saves_oak_knoll_tank():
    run = extended_run("Summer", 7, {"PRV-5": 6, "PRV-8": 6, "PRV-9": 6}, failed="WELL-3")

    assert min(levels.min() for levels in run.level.values()) > RESERVE_FT + 3
    assert run.customer_pressures.min() > 40 and run.customer_pressures.max() < 105
