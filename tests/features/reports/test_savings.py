from dataclasses import astuple
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from steadyhead.engines.savings import Assumptions, Range
from steadyhead.features.reports.layout.scales import BURSTS, Scale
from steadyhead.features.reports.savings import saved_between
from tests.features.district import accepted, refused
from tests.features.monitored import T0, quarters

YEAR = timedelta(days=365.25)
LOWER = {"mean_before_m": 50, "mean_after_m": 45, "highest_before_m": 80, "highest_after_m": 76}


def test_placeholders_give_way_to_the_managers_figures(zone, operator):
    url = f"{zone.url}/report/assumptions"
    first = accepted(zone.ask("/savings", **LOWER))
    assert set(first["basis"]["sources"].values()) == {"placeholder"}
    assert first["basis"]["supply_m3s"] == pytest.approx(0.010, abs=1e-6)
    assert "8 assumptions are still placeholders" in first["summary"]

    own = {"currency": "eur", "water_cost_per_m3": 2, "repair_cost": 1000, "bursts_per_year": 50, "revision": 0}
    own |= {"supply_m3s": 1e6 / YEAR.total_seconds(), "leakage_share": {"low": 0.1, "likely": 0.2, "high": 0.3}}
    refused(operator.put(url, json=own), 403)
    backwards = {"leakage_share": {"low": 0.3, "likely": 0.2, "high": 0.1}}
    assert "from low to likely to high" in refused(zone.manager.put(url, json=own | backwards))
    assert "three letters" in refused(zone.manager.put(url, json=own | {"currency": "€"}))
    accepted(zone.manager.put(url, json=own))
    refused(zone.manager.put(url, json=own), 409)
    assert zone.history()[0]["action"] == "assumptions.changed"

    lower = accepted(zone.ask("/savings", **LOWER))
    assert lower["savings"]["money"]["likely"] == pytest.approx(20_000 * 2 + 3.5 * 1000)
    assert lower["tiles"][2]["notes"] == ["Range 10,000 to 95,000\u00a0EUR"]
    assert "2 assumptions are still placeholders" in lower["summary"]
    higher = accepted(zone.ask("/savings", **LOWER | {"mean_after_m": 60.5, "highest_after_m": 88}))
    assert (higher["tiles"][2]["label"], higher["tiles"][2]["value"]) == ("Added cost a year", "91,000\u00a0EUR")
    refused(zone.ask("/savings", **LOWER | {"mean_before_m": 0}))


def test_a_week_of_metered_supply_replaces_the_models(zone):
    times_s = quarters(T0, 8 * 24)
    zone.give(zone.inlet(), times_s, 25)
    zone.give(zone.tank(frozen_after_s=0), times_s, 5)

    basis = zone.get("/report?month=2024-01")["basis"]

    assert (basis["supply_m3s"], basis["sources"]["supply_m3s"]) == (pytest.approx(0.025), "measured")


def test_a_change_saves_while_it_is_in_force_and_its_way_back_ends_that():
    def outcome(metres):
        return SimpleNamespace(mean_pressure_m=metres, highest_customer=SimpleNamespace(pressure_m=2 * metres))

    start, exactly = datetime(2024, 1, 1, tzinfo=UTC), Range(1, 1, 1)
    assumed = Assumptions(exactly * 0.2, exactly, exactly, bursts_per_year=40, water_cost_per_m3=1, repair_cost=0)
    basis = SimpleNamespace(supply_m3s=1e6 / YEAR.total_seconds(), assumptions=assumed)
    changes = [
        SimpleNamespace(at=start + YEAR / 4, before=outcome(50), after=outcome(45)),
        SimpleNamespace(at=start + YEAR * 3 / 4, before=outcome(45), after=outcome(50)),
    ]

    year = saved_between(changes, start, start + YEAR, basis)

    assert (year.water_m3.likely, year.bursts.likely) == pytest.approx((10_000, 2))
    assert saved_between(changes, start + YEAR / 2, start + YEAR, basis).money.likely == pytest.approx(5000)
    assert astuple(saved_between(changes, start + YEAR, start + 2 * YEAR, basis).money) == pytest.approx((0, 0, 0))


def test_estimates_are_rounded_to_two_digits():
    assert [Scale(rough=True).text(value) for value in (43_567, -987, 4.4, -0.2)] == ["44,000", "−990", "4", "0"]
    assert [BURSTS.text(value) for value in (12.3, 3.46, 0.123, 0.004)] == ["12", "3.5", "0.12", "0"]
