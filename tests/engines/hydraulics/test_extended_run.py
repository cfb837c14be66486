import math

import numpy as np
import pytest
from epanet_plus import EpanetConstants as EN

from steadyhead.core.errors import InputError
from steadyhead.engines.hydraulics.extended_run import run_day
from steadyhead.engines.hydraulics.network import read_network
from steadyhead.engines.hydraulics.scenario import Conditions
from steadyhead.engines.hydraulics.solver import Solver
from steadyhead.engines.hydraulics.stepping import Stepper
from steadyhead.engines.hydraulics.toolkit import Project
from steadyhead.engines.inp.reader import read_model
from tests.engines.inp.samples import HILL, SHARED, bare_run, bare_toolkit, hill, needs_shared

# A pump fills a tank, which serves a town through a PRV.
TOWN = """
[JUNCTIONS]
 Works 10 0
 In    30 0
 Out   30 0
 Town  10 10 Day
[RESERVOIRS]
 River 12 Tide
[TANKS]
 Tower 70 3 0.5 6 10 0
[PIPES]
 Rising Works Tower 800 200 120 0 CV
 Down   Tower In    300 200 120
 Street Out   Town  600 150 110
[PUMPS]
 Pump River Works HEAD Lift
[VALVES]
 V In Out 150 PRV 25
[CURVES]
 Lift 25 62
[PATTERNS]
 Day  0.5 0.5 1 1.6 1.2 1
 Tide 1 0.8 1.2
[STATUS]
 Pump Closed
[TIMES]
 Start ClockTime 6 AM
[OPTIONS]
 Units LPS
"""
CONTROLS = "[CONTROLS]\nLINK Pump OPEN IF NODE Tower BELOW 2\nLINK Pump CLOSED IF NODE Tower ABOVE 5\n"
RULES = """[RULES]
RULE night
IF SYSTEM CLOCKTIME >= 10 PM
THEN VALVE V SETTING IS 18
AND PUMP Pump SETTING IS 0.95
ELSE VALVE V SETTING IS 25
"""
TIMERS = "[CONTROLS]\nLINK V OPEN AT TIME 3\nLINK V 20 AT TIME 5\nLINK Pump OPEN AT TIME 2\n"
DAY = range(24)


def clean(text):
    return read_model(text if isinstance(text, bytes) else text.encode(), "model.inp").text


def worst_miss_m(text, scenarios, expected):
    """How far the steady states stray from a run's pressures, over all customers and hours."""
    with Project(text) as project:
        network = read_network(project)
        solver = Solver(project, network, np.array([], dtype=np.intp))
        misses = []
        for scenario in scenarios:
            state = solver.solve(scenario, [])
            assert state.fault is None
            wanted = np.array([expected[scenario.hour][name] for name in network.node_ids])
            misses.append(np.abs(state.head_m - network.elevation_m - wanted)[network.is_customer].max())
    return max(misses)


@pytest.mark.parametrize("operation", [CONTROLS, CONTROLS + RULES, TIMERS])
def test_steady_states_reproduce_the_extended_run(operation):
    text = clean(TOWN + operation)

    run = run_day(text, hours=DAY)

    assert worst_miss_m(text, run.scenarios, bare_run(TOWN + operation, DAY)) < 0.01
    assert run.notes == ()


def test_hours_come_back_as_asked_with_their_clock_times():
    scenarios = run_day(clean(TOWN), [1.5, 0, 1.5, 30], Conditions(demand_factor=0.1)).scenarios

    assert [scenario.name for scenario in scenarios] == ["07:30", "06:00", "07:30", "12:00, day 2"]
    # 0.5 L/s for an hour and a half, from a tank 10 m across.
    assert scenarios[0].tank_levels_m["Tower"] == pytest.approx(3 - 0.0005 * 5400 / (math.pi * 25), abs=1e-4)


def test_changes_act_as_if_they_were_in_the_model():
    text = clean(TOWN + CONTROLS + "[DEMANDS]\nIn -3")
    same = TOWN.replace("1 0.8 1.2", "1.5 1.3 1.7") + CONTROLS + "Demand Multiplier 1.2".join(["[OPTIONS]\n", "\n"])

    run = run_day(text, DAY, Conditions(demand_factor=1.2, source_offsets_m={"River": 6}, inflows_off=("In",)))

    expected = bare_run(same, DAY)
    assert worst_miss_m(text, run.scenarios, expected) < 0.01
    assert [s.tank_levels_m["Tower"] for s in run.scenarios] == pytest.approx(
        [expected[h]["Tower"] for h in DAY], abs=0.01
    )


def test_a_valve_is_open_only_when_it_was_told_to_be():
    scenarios = run_day(clean(TOWN + TIMERS), hours=[0, 4, 6]).scenarios

    assert [s.link_status.get("V") or round(s.link_settings["V"]) for s in scenarios] == [25, "open", 20]


def test_a_listed_prv_is_never_pinned_and_the_rest_of_its_rule_still_acts():
    (night,) = run_day(clean(TOWN + RULES), hours=[17], laws={"V": 30}).scenarios

    assert (night.link_status, night.link_settings) == ({}, {"Pump": 0.95})


def test_a_pump_that_cannot_deliver_is_not_pinned_closed():
    (scenario,) = run_day(clean(TOWN.replace("Lift 25 62", "Lift 25 9") + TIMERS), hours=[2]).scenarios

    assert scenario.link_status["Pump"] == "open"


@pytest.mark.parametrize("link", ["Pump", "Rising"])
def test_a_closed_link_stays_closed_and_the_tank_stays_within_its_limits(link):
    run = run_day(clean(TOWN + CONTROLS + RULES), [23], Conditions(link_status={link: "closed"}))

    (scenario,) = run.scenarios
    # 196 m³ at 18, 18, 36, 57.6 and 43.2 m³ an hour, and the rest at 36.
    assert "tank Tower runs empty 5:39 hours in" in run.notes[-1]
    assert scenario.link_status[link] == "closed"
    assert scenario.tank_levels_m["Tower"] == pytest.approx(0.5)


def test_the_bare_toolkit_can_start_a_pump_that_the_model_stops():
    with bare_toolkit(clean(TOWN + CONTROLS)) as call:
        pump = call("getlinkindex", "Pump")
        for control in range(call("getcount", EN.EN_CONTROLCOUNT), 0, -1):
            call("deletecontrol", control)
        call("setlinkvalue", pump, EN.EN_INITSTATUS, 1)
        call("openH")
        call("initH", EN.EN_INITFLOW)
        call("runH")

        assert call("getlinkvalue", pump, EN.EN_FLOW) > 20


def test_a_model_with_nothing_to_carry_over_gets_bare_scenarios():
    (scenario,) = run_day(clean(HILL), [7], Conditions(link_status={"Feed": "closed"})).scenarios

    assert (scenario.name, scenario.tank_levels_m, scenario.link_status) == ("07:00", {}, {"Feed": "closed"})


def test_a_run_that_epanet_would_halt_is_carried_on():
    run = run_day(clean(TOWN + "Trials 1\nUnbalanced Stop"), hours=[2])

    assert "halts this model's run 0:00 hours in" in run.notes[0]
    assert run.scenarios[0].tank_levels_m["Tower"] == pytest.approx(3 - 0.005 * 7200 / (math.pi * 25), abs=0.001)


def test_a_full_tank_takes_no_more_water_however_its_top_rounds():
    for top_m in np.arange(2.01, 3, 0.03).round(2):
        model = hill(add=f"[TANKS]\nT 71.3 1.9 0.7 {top_m} 3.3 0\n[PIPES]\nRiser Top T 50 200 120")
        with Project(clean(model)) as project:
            riser = project.getlinkindex("Riser")
            steps = Stepper(project, read_network(project), [7200]).steps()
            flows = [project.getlinkvalue(riser, EN.EN_FLOW) for _ in steps]

        assert flows[0] > 0
        assert flows[-1] == 0


def chatter_run(model, solves):
    with Project(clean(model)) as project:
        stepper = Stepper(project, read_network(project), [86_400], solves)
        return [step.time_s for step in stepper.steps()], stepper.notes


def test_steps_that_collapse_at_full_tanks_are_lengthened():
    # Each tank drains while the other fills, so one of them is always about to be full.
    twins = "[JUNCTIONS]\nJA 0 5\nJB 0 5\n[TANKS]\nA 80 6 0 6 3 0\nB 80 5.98 0 6 3 0\n[PIPES]\n"
    twins += "FA Top A 20 50 120\nFB Top B 20 50 120\nDA A JA 50 200 120\nDB B JB 50 200 120"

    assert len(chatter_run(hill(add=twins), solves=100_000)[0]) > 1000
    times_s, notes = chatter_run(hill(add=twins), solves=200)

    assert times_s[-1] == 86_400
    assert len(times_s) <= 202
    assert "very short steps" in notes[0]


def test_a_run_that_cannot_be_afforded_stops_and_says_so():
    times_s, notes = chatter_run(TOWN + CONTROLS.replace("ABOVE 5", "ABOVE 2.01"), solves=100)

    assert len(times_s) <= 102
    assert "Later hours keep the last tank levels" in notes[-1]


@pytest.mark.parametrize(
    "change",
    [
        {"hours": [169]},
        {"conditions": Conditions(link_status={"Gone": "closed"})},
        {"conditions": Conditions(source_offsets_m={"Town": 1})},
        {"laws": {"Pump": 1}},
    ],
)
def test_a_request_that_does_not_fit_the_model_is_refused_by_name(change):
    with pytest.raises(InputError, match=r"169|Gone|Town|Pump"):
        run_day(clean(TOWN), **{"hours": [0], **change})


@needs_shared
@pytest.mark.parametrize("name", ["c-town", "net3", "net6", "l-town"])
def test_steady_states_reproduce_the_day_of_a_public_model(name):
    data = (SHARED / "networks" / f"{name}.inp").read_bytes()
    text = clean(data)

    miss_m = worst_miss_m(text, run_day(text, hours=DAY).scenarios, bare_run(data, DAY))

    assert miss_m < 0.01


@needs_shared
def test_a_pump_of_constant_power_recovers_after_its_prv_has_been_shut():
    text = clean((SHARED / "networks" / "ky10.inp").read_bytes())
    with Project(text) as project:
        pump = project.getlinkindex("~@Pump-10")
        steps = Stepper(project, read_network(project), [20 * 3600]).steps()
        flows_lps = [project.getlinkvalue(pump, EN.EN_FLOW) for _ in steps]

    assert min(flows_lps) < 0.01
    assert flows_lps[-1] > 10
