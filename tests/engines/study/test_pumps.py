from dataclasses import replace

import numpy as np
import pytest

from benchmarks.recommend.referee import Referee
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.hydraulics.toolkit import EN
from steadyhead.engines.study.file import load_model_text, load_study, study_to_toml
from steadyhead.engines.study.pumps import text_for_toolkit_power
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Point, Study, Valve
from tests.engines.small_studies import SHARED, model, needs_shared, write_study

PUMPED = model(junctions="top 0 20", reservoirs="R 0", pumps='"old well" R top SPEED 1 POWER 10 ;by the creek')
STUDY = 'network = "net.inp"\nvalves = []\nscenarios = [{ name = "now" }]\npoints = [{ node = "top" }]\n'
STATED_LIFT_M = 10 / (9.81 * 0.020)  # 10 kW into 20 L/s


def today(study):
    with Simulator(study) as simulator:
        return simulator.today


def test_a_file_runs_pumps_as_the_bare_toolkit_does_and_says_so(tmp_path):
    result = today(load_study(write_study(tmp_path, STUDY, PUMPED)))

    assert result.points[0].avg_m == pytest.approx(STATED_LIFT_M / 0.7457, rel=2e-3)
    assert "old well" in result.problems[0]
    assert 'pump_power = "stated"' in result.problems[0]


@pytest.mark.parametrize("key", ["", 'pump_power = "stated"\n'])
def test_the_choice_survives_writing_and_reading(tmp_path, key):
    study = load_study(write_study(tmp_path, key + STUDY, PUMPED))

    again = load_study(write_study(tmp_path, written := study_to_toml(study, "net.inp"), study.model_text))

    assert ("pump_power" in written) == bool(key)
    assert today(again).points == today(study).points


@pytest.mark.parametrize("key", ["", 'pump_power = "stated"\n'])
def test_a_scaled_model_gives_the_stated_power_under_either_key(tmp_path, key):
    text = load_study(write_study(tmp_path, 'pump_power = "stated"\n' + STUDY, PUMPED)).model_text
    scaled = text_for_toolkit_power(text)

    result = today(load_study(write_study(tmp_path, key + STUDY, scaled)))

    assert (result.points[0].avg_m, result.problems) == (pytest.approx(STATED_LIFT_M, rel=2e-3), ())
    assert text_for_toolkit_power(scaled) == scaled
    assert "by the creek" in scaled


def test_opening_a_pump_that_the_status_section_closes_is_warned_of():
    text = model(junctions="top 0 20", reservoirs="R 0", pumps="P R top HEAD C", curves="C 20 30", status="P Closed")

    result = today(Study(text, (), (Scenario("on", link_status={"P": "open"}),), (Point("top"),)))

    assert result.points[0].avg_m == pytest.approx(30, abs=0.01)
    assert "[STATUS] closes: P." in result.problems[0]


@needs_shared
@pytest.mark.parametrize("name", ["ky10", "net6"])
def test_pressures_are_the_referees_as_the_file_stands_and_once_scaled(tmp_path, name):
    if not (referee := Referee(SHARED / "tools")).is_independent:
        pytest.skip("the referee needs uv")
    source = SHARED / "networks" / f"{name}.inp"
    stated = Study(load_model_text(source), (), (Scenario("morning", hour=7),))
    with Simulator(stated) as simulator:
        ids, fed = simulator.network.node_ids, simulator.network.is_customer & (simulator.today.pressure_m[0] > 0)
    nodes = np.flatnonzero(fed)
    prv = simulator.network.link_ids[np.flatnonzero(simulator.network.link_type == EN.EN_PRV)[0]]
    stated = replace(
        stated, valves=(Valve(prv, 0, 200),), points=tuple(Point(ids[node]) for node in nodes[:: len(nodes) // 150])
    )
    toml = study_to_toml(stated, "net.inp").replace('pump_power = "stated"\n', "")

    def by_both(text):
        path = write_study(tmp_path, toml, text)
        theirs = referee.judge(path, {}, "m", tmp_path).points_m.values()
        return np.array([point.avg_m for point in today(load_study(path)).points]), [at[1] for at in theirs]

    ours_m, theirs_m = by_both(source.read_text())
    ours_scaled_m, theirs_scaled_m = by_both(text_for_toolkit_power(stated.model_text))

    stated_m = [point.avg_m for point in today(stated).points]
    assert ours_m == pytest.approx(theirs_m, abs=0.01)
    assert [*ours_scaled_m, *theirs_scaled_m] == pytest.approx(stated_m * 2, abs=0.01)
    assert np.abs(ours_m - stated_m).max() > 0.1
