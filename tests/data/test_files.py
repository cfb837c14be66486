import json
import math

import networkx as nx
import numpy as np
import pytest
import wntr

from data.generator.__main__ import write_example
from tests.data.simulation import INP, REGISTER, TANKS, TURNOUTS, WELLS


@pytest.fixture(scope="module")
def network():
    return wntr.network.WaterNetworkModel(str(INP))


def route(link):
    return [link.start_node.coordinates, *link.vertices, link.end_node.coordinates]


def same_word(made, committed):
    """Another platform's maths may round a figure's last digit the other way."""
    try:
        last_digit = 10 ** -max(len(word.partition(".")[2]) for word in (made, committed))
        return made == committed or abs(float(made) - float(committed)) <= 1.01 * last_digit
    except ValueError:
        return False


def test_generator_reproduces_the_committed_files(tmp_path):
    write_example(tmp_path)

    assert json.loads((tmp_path / "district.json").read_text()) == REGISTER
    made, committed = (tmp_path / "district.inp").read_text().splitlines(), INP.read_text().splitlines()
    for made_row, committed_row in zip(made, committed, strict=True):
        words = zip(made_row.split(), committed_row.split(), strict=True)
        assert all(same_word(*pair) for pair in words), (made_row, committed_row)
    # Whole-number figures, such as settings, are typed in and must match exactly.
    assert [row for row in made if " PRV " in row] == [row for row in committed if " PRV " in row]


def test_both_files_say_that_they_are_simulated(network):
    assert "simulated" in network.title[0]
    assert REGISTER["name"].endswith("(simulated)")


def test_district_has_about_800_pipes_and_its_facilities_in_us_units(network):
    assert 750 <= network.num_pipes <= 850
    assert network.prv_name_list == list(TURNOUTS) and len(TURNOUTS) == 10
    assert (network.pump_name_list, network.tank_name_list) == (list(WELLS), list(TANKS))
    assert (network.options.hydraulic.inpfile_units, network.options.hydraulic.headloss) == ("GPM", "H-W")


def test_turnouts_alone_join_the_aqueduct_to_one_zone(network):
    graph = nx.Graph((pipe.start_node_name, pipe.end_node_name) for _, pipe in network.pipes())
    aqueduct, zone = sorted(nx.connected_components(graph), key=len)

    assert "AQUEDUCT" in aqueduct and set(TANKS) <= zone
    assert all(valve.start_node_name in aqueduct and valve.end_node_name in zone for _, valve in network.valves())


def test_no_two_links_cross(network):
    routes = [np.array(route(link)) @ (1, 1j) for _, link in network.links()]
    starts, ends = np.concatenate([r[:-1] for r in routes]), np.concatenate([r[1:] for r in routes])

    def side(points):
        return np.sign(((ends - starts).conj()[:, None] * (points - starts[:, None])).imag)

    straddles = side(starts) * side(ends) < 0
    assert starts[(straddles & straddles.T).any(axis=1)].tolist() == []


def test_pipes_are_as_long_as_they_are_drawn(network):
    for name, pipe in network.pipes():
        drawn_ft = sum(map(math.dist, route(pipe), route(pipe)[1:]))
        assert pipe.length / 0.3048 == pytest.approx(drawn_ft, rel=0.01, abs=2), name


def test_every_node_and_link_has_a_name_in_its_comment(network):
    text = INP.read_text()
    rows = [row for row in text[text.index("[JUNCTIONS]") : text.index("[TAGS]")].splitlines() if row.startswith(" ")]
    comments = {row.split()[0]: row.partition(";")[2] for row in rows}

    assert comments.keys() == {*network.node_name_list, *network.link_name_list}
    assert all(comments.values())
    assert all(comments[valve["link"]] == valve["name"] for valve in REGISTER["valves"])
    assert all(comments[point["node"]] == point["name"] for point in REGISTER["points"])


def test_todays_settings_are_whole_psi_inside_their_ranges():
    settings = {row.split()[0]: int(row.split()[5]) for row in INP.read_text().splitlines() if " PRV " in row}

    assert all(valve["min"] < settings[valve["link"]] < valve["max"] for valve in REGISTER["valves"])


def test_summer_demand_is_about_twice_that_of_winter():
    factors = REGISTER["monthly_demand_factors"]

    assert len(factors) == 12 and np.mean(factors) == pytest.approx(1)
    assert factors[6] / factors[0] == pytest.approx(2, abs=0.1)


def test_each_season_has_goals_at_the_eight_points():
    nodes = [point["node"] for point in REGISTER["points"]]

    assert len(set(nodes)) == len({point["name"] for point in REGISTER["points"]}) == 8
    assert [goals["scenario_set"] for goals in REGISTER["goal_sets"]] == ["Autumn", "Summer", "Winter"]
    assert all([goal["node"] for goal in goals["goals"]] == nodes for goals in REGISTER["goal_sets"])
