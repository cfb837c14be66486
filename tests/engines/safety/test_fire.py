from dataclasses import replace

import pytest

from steadyhead.engines.hydraulics.scenario import Conditions, Scenario
from steadyhead.engines.safety.operation import Operation
from steadyhead.engines.study.safety import Tank
from tests.engines.safety.cases import checks_of, draining, judging, lifted, limited
from tests.engines.small_studies import PSI, hazen_williams_m, one_valve, one_valve_study


def residuals_m(study, settings=None):
    with judging(study) as judge:
        cover = judge.cover
        found = judge.fires(Operation(settings or {})).residuals(cover.fires(cover.required_m3s, cover.every))
    return {h.id: study.safety.fire_pressure_m + one.spare_m for h, one in zip(cover.hydrants, found, strict=True)}


@pytest.mark.parametrize("options", ["", "DEMAND MODEL PDA\nREQUIRED PRESSURE 35", "DEMAND MULTIPLIER 1\nPATTERN 1"])
def test_the_residual_on_one_pipe_matches_a_hand_calculation(options):
    text = one_valve(10, patterns="1 2" if "PATTERN" in options else "2 1").replace("[END]", f"{options}\n[END]")
    scenarios = [Scenario("night", demand_factor=0.2), Scenario("day", demand_factor=0.8)]
    study = limited(one_valve_study(text=text, scenarios=scenarios), fire_flow_m3s=0.04)
    highest_day_m3s = 1.5 * 0.005 * (2 if "PATTERN" in options else 1)

    assert residuals_m(study) == {"home": pytest.approx(42 - hazen_williams_m(0.04 + highest_day_m3s), abs=0.05)}


def test_lowering_a_setting_newly_fails_the_fire_flow():
    check = checks_of(limited(one_valve_study(demand=10), fire_flow_m3s=0.04), {"V": 25})["fire-flow"]

    assert (check.verdict, check.today_verdict, check.newly_failed) == ("failed", "passed", True)
    assert f"leaves {37 - hazen_williams_m(0.055):.1f} m at the hydrant" in check.summary


def test_the_residual_counts_at_customers_who_had_it_before_the_fire():
    text = one_valve(0, junctions="hill 60 0.001 | peak 70 0.001", pipes="a home hill 9 50 99 | b home peak 9 50 99")
    study = limited(one_valve_study(text=text), fire_flow_m3s=0.03, hydrants=("home",))

    check = checks_of(study)["fire-flow"]

    assert check.verdict == "failed" and f"leaves {20 - hazen_williams_m(0.03):.1f} m at hill" in check.summary


def test_a_service_stub_is_no_hydrant_but_its_main_is():
    study = one_valve_study(text=one_valve(0, junctions="house 38 0.1", pipes="stub home house 30 25 120"))

    assert list(residuals_m(limited(study, fire_flow_m3s=0.03))) == ["home"]


def test_junctions_that_fail_today_do_not_hide_one_that_newly_fails():
    lengths_m = [*range(1000, 5000, 100), *range(10, 310, 10)]  # 40 that fail today, and 30 that pass
    text = one_valve(
        junctions=" | ".join(f"j{length} 38 0.001" for length in lengths_m),
        pipes=" | ".join(f"p{length} out j{length} {length} 125 100" for length in lengths_m),
    )
    study = limited(one_valve_study(text=text), fire_flow_m3s=0.03)
    assert 40 - hazen_williams_m(0.03, 290, 0.125) > 20 * PSI > 38 - hazen_williams_m(0.03, 300, 0.125)

    check = checks_of(study, {"V": 26})["fire-flow"]

    assert (check.today_verdict, check.worse, check.places[0].id) == ("failed", True, "j300")
    # Only hydrants that the utility has chosen hold a plan back where the check already fails.
    chosen = checks_of(limited(study, fire_flow_m3s=0.03, hydrants=("j300", "j1000")), {"V": 26})["fire-flow"]
    assert (check.newly_failed, chosen.today_verdict, chosen.newly_failed) == (False, "failed", True)


def test_tanks_stand_at_their_reserve():
    study = replace(limited(draining(), fire_flow_m3s=0.03), tanks=(Tank("T", reserve_m=1.5),))

    assert residuals_m(study)["home"] == pytest.approx(41.5 - hazen_williams_m(0.0375, 100, 0.2, 130), abs=0.02)


def test_a_pump_that_waits_for_its_tank_starts_for_the_fire_unless_it_is_out():
    study = lifted(
        controls="LINK PUMP OPEN IF NODE T BELOW 2.9",
        pipes="feed R in 1 99 99 | riser town T 900 200 99 | main out in 1 99 99",
    )
    study = replace(limited(study, fire_flow_m3s=0.03), scenarios=(Scenario("now", link_status={"PUMP": "closed"}),))

    waiting = residuals_m(replace(study, days=Conditions()))["town"]
    out = residuals_m(replace(study, days=Conditions(link_status={"PUMP": "closed"})))["town"]

    assert waiting > out + 3
