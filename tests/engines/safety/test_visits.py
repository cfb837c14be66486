from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.safety import visits
from steadyhead.engines.safety.visits import order_visits
from steadyhead.engines.study.types import FlowCap
from tests.engines.safety.cases import judging, limited, two_inlets
from tests.engines.small_studies import town_study


def ordered(study, settings):
    with judging(study) as judge:
        return order_visits(judge, settings)


def test_a_valve_that_keeps_its_setting_gets_no_visit():
    assert ordered(two_inlets(), {"A": 40, "B": 38}) == ()


def test_the_new_lead_is_raised_before_the_old_one_is_lowered():
    first, second = ordered(two_inlets(a=45, b=25, min_pressure_m=30), {"A": 25, "B": 45})

    assert (first.link, first.from_m, first.to_m, first.flowing) == ("B", 25, 45, (True,))
    assert first.caution == "It is shut when the crew comes, and opens as its setting is raised."
    assert second.flowing == (False,) and "Draw water" in second.caution


def test_a_valve_is_lowered_first_where_raising_first_would_bring_high_pressure():
    study = limited(two_inlets(a=40, b=40), high_m=36.6)  # the town has 36.4 m today, and 36.9 m with only A raised

    order = ordered(study, {"A": 41, "B": 39})

    assert [(visit.link, visit.caution) for visit in order] == [("B", ""), ("A", "")]


def test_a_valve_is_set_while_it_can_still_flow():
    # B flows at 34 m only once A has come down; A flows at 37 m beside B at 40 m.
    study = two_inlets(a=40, b=40, demand=15, scenarios=(Scenario("night", demand_factor=0.1), Scenario("day")))

    order = ordered(study, {"A": 37, "B": 32})

    assert [(visit.link, visit.flowing) for visit in order] == [("A", (False, True)), ("B", (False, True))]


def test_where_no_order_is_safe_the_least_bad_says_why():
    study = two_inlets(a=40, b=40, flow_caps=(FlowCap("A", 0.011), FlowCap("B", 0.013)))

    first, second = ordered(study, {"A": 35, "B": 35})

    assert first.link == "A" and first.caution.startswith("Until the next visit, B passes its cap")
    assert second.caution == ""


def test_a_valve_left_to_carry_the_zone_is_pointed_out():
    first, _ = ordered(two_inlets(a=50, b=50), {"A": 36, "B": 36})

    assert "does the work of all the zone's valves, with up to 20 L/s" in first.caution


def test_a_valve_that_ends_wide_open_cannot_be_set_by_its_gauge():
    (visit,) = ordered(two_inlets(), {"A": 80})

    assert visit.flowing == (False,) and "wide open" in visit.caution


def test_a_lower_zone_is_not_left_below_the_floor():
    study = limited(town_study(min_pressure_m=25))

    order = ordered(study, {"A": 36, "B": 45, "C": 33})

    assert [visit.link for visit in order].index("B") < [visit.link for visit in order].index("A")
    assert all(any(visit.flowing) and not visit.caution for visit in order)


def test_every_valve_gets_its_visit_when_no_work_is_allowed(monkeypatch):
    monkeypatch.setattr(visits, "LINK_SOLVES", 0)

    assert sorted(visit.link for visit in ordered(limited(town_study()), {"A": 31, "B": 30, "C": 20})) == list("ABC")
