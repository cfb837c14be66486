import numpy as np
import pytest

from steadyhead.engines.hydraulics import results
from steadyhead.engines.hydraulics.checks import is_balanced
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.study.simulator import Simulator
from tests.engines.small_studies import town, town_study

BUSY_TOWN = town(
    junctions="well 30 -3",
    reservoirs="W 20",
    tanks="T 60 5 1 8 10 0",
    pipes="pT n3 T 500 100 110 | pw well n4 50 100 110 | cv n1 n3 900 100 110 0 CV",
    pumps="U W n3 HEAD K PATTERN S",
    valves="X n2 n4 80 TCV 40",
    curves="K 8 45",
    patterns="S 1 0.95",
    controls="LINK p4 CLOSED IF NODE T ABOVE 4 | LINK p1 CLOSED IF NODE n3 ABOVE 36.5 | LINK A 20 AT TIME 0",
)
SCENARIOS = (
    Scenario("plain"),
    Scenario("later", hour=1, demand_factor=1.3, source_offsets_m={"R": -28}, tank_levels_m={"T": 1}),
    Scenario("shut", link_status={"U": "closed", "cv": "closed", "B": "closed", "p4": "open", "p1": "open"}),
    Scenario("set", link_settings={"U": 1.1, "X": 3}, loss_coefficients={"p2": 90}, inflows_off=("well",)),
    Scenario("quiet", demand_factor=0.2, tank_levels_m={"T": 8}, link_status={"X": "open"}),
)


def pressures(*scenarios):
    with Simulator(town_study(text=BUSY_TOWN, scenarios=scenarios)) as simulator:
        return simulator.today.pressure_m


@pytest.mark.parametrize("before", SCENARIOS, ids=lambda scenario: scenario.name)
def test_a_scenario_leaves_no_trace_on_the_next(before):
    in_turn = pressures(*(scenario for other in SCENARIOS for scenario in (before, other)))

    assert in_turn[1::2] == pytest.approx(np.vstack([pressures(scenario) for scenario in SCENARIOS]), abs=1e-6)


def test_warm_solves_agree_with_cold_ones():
    with Simulator(town_study(text=BUSY_TOWN)) as simulator:
        solver = simulator.solver
        cases = [(scenario, [40 + step, 39, 30 - step]) for step in (0, 2) for scenario in SCENARIOS]
        warm = [solver.solve(*case, warm=True).head_m for case in cases]
        cold = [solver.solve(*case).head_m for case in cases]

    assert np.array(warm) == pytest.approx(np.array(cold), abs=2e-3)


def test_results_are_the_same_where_the_c_names_are_hidden(monkeypatch):
    native = pressures(*SCENARIOS)
    monkeypatch.setattr(results, "_native", lambda function: None)

    assert pressures(*SCENARIOS) == pytest.approx(native, abs=1e-9)


@pytest.mark.parametrize("level_m", [8, 8 - 1e-9, 8.004])
def test_a_full_tank_takes_no_water(level_m):
    text = town(tanks="T 50.3 5 1 8 10 0", pipes="pT n3 T 500 100 110")
    with Simulator(town_study(text=text, scenarios=(Scenario("full", tank_levels_m={"T": level_m}),))) as simulator:
        assert simulator.today.flow_m3s[0, simulator.network.link_index["pT"]] == 0


def test_water_from_nowhere_breaks_the_mass_balance():
    with Simulator(town_study()) as simulator:
        state, network = simulator.today_states[1], simulator.network
    extra_m3s = 0.002 * (np.arange(len(network.link_ids)) == network.link_index["A"])

    assert is_balanced(network, state.flow_m3s, state.outflow_m3s, state.cut_off)
    assert not is_balanced(network, state.flow_m3s + extra_m3s, state.outflow_m3s, state.cut_off)
