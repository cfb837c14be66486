import pytest

from tests.features.changes.conftest import drafted, town
from tests.features.district import accepted

__all__ = ["drafted", "town"]


def test_an_order_shows_the_estimate_that_its_what_if_showed(town, drafted, run_jobs):
    today, proposed = town.outcome(), town.outcome(settings_m={"V1": 36})
    pressures = {
        f"{name}_{when}_m": metres
        for when, outcome in (("before", today), ("after", proposed))
        for name, metres in (
            ("mean", outcome["mean_pressure_m"]),
            ("highest", outcome["mean_pressure_m"]),
        )
    }
    promised = accepted(town.client.get(f"{town.url}/savings", params=pressures))["savings"]
    order = drafted(V1=36).send_out()
    assert town.get("/report")["changes"] == []
    accepted(order.enter("V1", found_m=40, left_m=36))
    run_jobs()

    report = town.get("/report")

    (change,) = report["changes"]
    assert change["savings"]["money"] == pytest.approx(promised["money"]) and promised["money"]["likely"] > 0
    assert report["saved_in_year_ahead"]["money"] == pytest.approx(promised["money"])
    assert 0 < report["saved_in_month"]["money"]["likely"] < promised["money"]["likely"] / 365
    tables = {table["name"]: table for part in town.get("/report/layout")["sections"] for table in part["tables"]}
    ((title, _, valves, *_),) = tables["Changes made"]["rows"]
    assert (title["text"], title["page"]) == (order.now["title"], f"changes/{order.id}")
    assert valves["text"] == "Mill PRV 40 m → 36 m"
    assert town.get("/report?month=2020-01")["changes"] == []
