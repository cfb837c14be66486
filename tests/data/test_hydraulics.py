from functools import cache

import numpy as np
import pytest
import wntr

from tests.data.simulation import INP, SEASONS, TANKS, TURNOUTS, WELLS, extended_run, fire_pressures, steady_states


@cache
def week(season):
    return extended_run(season, days=7)


@pytest.mark.parametrize("season", SEASONS)
def test_a_week_runs_without_warnings_or_tiny_steps(season):
    steps_s = week(season).steps_s

    assert sum(steps_s) == 7 * 86400
    assert min(steps_s) >= 60 and len(steps_s) < 200


@pytest.mark.parametrize("season", SEASONS)
def test_customers_have_40_to_105_psi(season):
    pressures = week(season).customer_pressures

    assert pressures.min() > 40 and pressures.max() < 105


@pytest.mark.parametrize("tank", TANKS)
def test_tank_moves_clear_of_its_limits_and_repeats_each_day(tank):
    days = week("Mean").level[tank].reshape(7, 24)

    assert days.min() > 16 and days.max() < 31.5
    assert np.ptp(days[0]) > 3
    assert np.abs(days - days[0]).max() < 0.5


def test_wells_give_a_fifth_of_the_supply_and_a_tenth_leaks():
    run = week("Mean")
    supply = sum(run.flow.values()).mean()

    assert sum(run.flow[well].mean() for well in WELLS) / supply == pytest.approx(0.2, abs=0.02)
    assert 0.08 < run.leakage.mean() / supply < 0.10


def test_olivar_well_starts_and_stops_each_day():
    hours_on = (week("Mean").flow["WELL-3"] > 1).reshape(7, 24).sum(axis=1)

    assert hours_on.min() > 8 and hours_on.max() < 20


def test_all_turnouts_flow_at_the_morning_peak_and_a_few_shut_at_night():
    flows = np.array([week("Mean").flow[turnout] for turnout in TURNOUTS])

    assert flows[:, 7].min() > 100
    assert 2 <= (flows[:, 2] < 1).sum() <= 4


@pytest.mark.parametrize("turnout", TURNOUTS)
def test_raising_any_turnout_by_5_psi_is_felt_by_some_customers(turnout):
    rise = steady_states("Mean", {turnout: 5}).customer_pressures - steady_states("Mean").customer_pressures

    assert rise.mean(axis=1).max() > 0.5


def test_1000_gpm_of_fire_flow_at_the_summer_peak_leaves_every_customer_20_psi():
    lowest = np.array(list(fire_pressures("Summer", 1000).values()))

    assert lowest.min() >= 20
    assert lowest.max() < week("Summer").customer_pressures[:, 7].min()  # the fire was really drawn


def test_wntr_finds_the_same_pressures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # WNTR writes its working files here
    results = wntr.sim.EpanetSimulator(wntr.network.WaterNetworkModel(str(INP))).run_sim(convergence_error=True)
    run = week("Mean")

    pressures_psi = results.node["pressure"][run.customers].to_numpy()[:24].T / 0.3048 * 0.4333
    assert np.abs(pressures_psi - run.customer_pressures[:, :24]).max() < 0.05
