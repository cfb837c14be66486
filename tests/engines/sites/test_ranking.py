from itertools import combinations

import networkx
import numpy as np
import pytest
import wntr

from steadyhead.core.errors import InputError
from steadyhead.engines.hydraulics.toolkit import EN, Project, ToolkitError
from steadyhead.engines.savings.placeholders import placeholder_assumptions
from steadyhead.engines.sites.model_file import write_sites
from steadyhead.engines.sites.ranking import rank_sites
from steadyhead.engines.sites.types import Wish
from steadyhead.engines.sites.worth import worth_of
from tests.engines.sites.towns import STEPS, hillside, written
from tests.features.district import changed


def ranked(text, minimum_m=20, **more):
    return rank_sites(text.encode(), Wish(minimum_m, **more))


def test_nested_sites_never_claim_the_same_water():
    ranking = ranked(STEPS, count=2)
    first, second = ranking.sites

    assert (first.pipe, first.inlet, first.outlet, first.customers) == ("UPPER", "TOP", "MID", 2)
    assert (second.pipe, second.outlet, second.drops_m) == ("LOWER", "LOW", {"LOW": pytest.approx(30, abs=0.1)})
    assert [first.setting_m, second.setting_m] == pytest.approx([20.1, 20.1])
    today_m = (2 * 25 + 3 * 60 + 2 * 90) / 7
    falls_m = np.array([5 * 39.9, 2 * 69.9, 5 * 39.9 + 2 * 30]) / 7
    means_m = [each.mean_m for each in (first.together, second.alone, second.together)]
    assert means_m == pytest.approx(today_m - falls_m, abs=0.01)
    one, two = worth_of(ranking.today, ranking.sites, ranking.supply_m3s, placeholder_assumptions(400))
    leakage_m3 = 0.15 * 0.003 * 365.25 * 86_400
    saved_m3 = [each.water_m3.likely for each in (one.added, two.alone, two.together)]
    assert saved_m3 == pytest.approx(leakage_m3 * falls_m / today_m, rel=1e-3)
    assert one.added.money.likely + two.added.money.likely == pytest.approx(two.together.money.likely)
    assert two.payback.likely == pytest.approx(6000 / two.added.money.likely)


def brute_force(heights, pipes, most_closures):
    """The least mean pressure of any pipe, direction, closures and setting, in plain runs of EPANET."""
    weights = [sum(pipe[2] for pipe in pipes.values() if name in pipe[:2]) for name in heights]

    def pressures(project, setting_m):
        project.setlinkvalue(project.getlinkindex("V"), EN.EN_INITSETTING, setting_m)
        rows, flows = [], []
        for factor in (0.4, 1, 1.6):
            project.setoption(EN.EN_DEMANDMULT, factor)
            project.initH(EN.EN_INITFLOW)
            try:
                project.runH()
            except ToolkitError:  # a PRV that faces the only supply
                return np.zeros(1), 0.0
            rows.append(project.node_values(EN.EN_PRESSURE)[: len(heights)])
            flows.append(project.getlinkvalue(project.getlinkindex("V"), EN.EN_FLOW))
        return np.array(rows), max(flows)

    found = []
    for closed in (each for count in range(most_closures + 1) for each in combinations(pipes, count)):
        graph = networkx.Graph(pipe[:2] for name, pipe in pipes.items() if name not in closed)
        if len(graph) <= len(heights) or not networkx.is_connected(graph):
            continue
        for site in ((name, end) for name in pipes if name not in closed for end in pipes[name][:2] if end != "R"):
            area = networkx.node_connected_component(networkx.restricted_view(graph, [], [pipes[site[0]][:2]]), site[1])
            if not all((pipes[name][0] in area) != (pipes[name][1] in area) for name in closed):
                continue  # only the boundary of the site's area may be closed
            with Project(written(heights, pipes, site, 99, closed, factors="1")) as project:
                project.openH()
                fails, holds, best = 0.0, 110.0, None
                while holds - fails > 0.05:
                    rows, flow = pressures(project, setting_m := (fails + holds) / 2)
                    if rows.min() >= 20.05 and flow > 0.01:
                        holds, best = setting_m, rows
                    elif best is None and setting_m > 100:
                        break
                    else:
                        fails = setting_m
                if best is not None:
                    found.append((np.average(best.mean(axis=0), weights=weights), site, closed))
    return min(found)


@pytest.mark.parametrize(("seed", "most_closures"), [(1, 0), (2, 0), (3, 1), (4, 1), (5, 2), (6, 2)])
def test_the_first_site_is_as_good_as_brute_force_finds(seed, most_closures):
    heights, pipes = hillside(seed)

    ranking = ranked(written(heights, pipes), count=1, most_closures=most_closures)

    best = brute_force(heights, pipes, most_closures)
    assert ranking.today.mean_m - ranking.sites[0].alone.mean_m == pytest.approx(
        ranking.today.mean_m - best[0], rel=0.03
    ), (best, ranking.sites[0])


def test_the_exported_model_keeps_the_minimum_as_wntr_reads_and_runs_it(tmp_path):
    heights, pipes = hillside(5)
    ranking = ranked(text := written(heights, pipes))
    (path := tmp_path / "sites.inp").write_bytes(write_sites(text.encode(), ranking.sites)[0])

    model = wntr.network.WaterNetworkModel(str(path))
    pressure_m = (
        wntr.sim.EpanetSimulator(model)
        .run_sim(str(tmp_path / "run"), convergence_error=True)
        .node["pressure"][list(heights)]
    )

    assert len(model.prv_name_list) == len(ranking.sites) > 1
    assert 20 <= pressure_m.min().min() < 20.2


def test_in_a_loop_a_prv_alone_throttles_as_far_as_the_other_feed_allows():
    text = changed(STEPS, "[OPTIONS]", " BACK TOP LOW 300 40 140\n[OPTIONS]")

    site = ranked(text, 24.5, count=1, most_closures=0).sites[0]

    assert (site.kind, site.pipe, site.closed) == ("loop", "UPPER", ())
    assert 0 < site.most_flow_m3s < 0.0005 and site.mean_drop_m > 10


def test_no_site_starves_a_tank_or_a_pump():
    tank = "[TANKS]\n T 80 2 0 5 30 0\n[PIPES]\n FILL MID T 500 100 140\n[OPTIONS]"
    pump = "[RESERVOIRS]\n UP 120\n[PUMPS]\n PU MID UP HEAD lift\n[CURVES]\n lift 5 30\n[OPTIONS]"

    for more in (tank, pump):
        assert [site.pipe for site in ranked(changed(STEPS, "[OPTIONS]", more)).sites] == ["LOWER"]


def test_a_customer_who_is_short_today_and_a_points_own_floor_are_kept():
    short = ranked(STEPS, 65)

    assert [(site.pipe, site.setting_m) for site in short.sites] == [("LOWER", 65.1)]
    assert "2 customer nodes" in short.notes[1]
    assert ranked(STEPS, point_floors_m={"LOW": 70}).sites[0].setting_m == pytest.approx(40.1)


def test_an_existing_prv_is_not_bought_twice():
    text = changed(STEPS, " FEED   R    TOP", " FEED   B    TOP", " TOP  75", " A 0 0\n B 0 0\n TOP  65")
    text = changed(
        text,
        "[OPTIONS]",
        " IN R A 1 500 140\n[VALVES]\n V A B 300 PRV 99\n[OPTIONS]",
        "TOP  100  500  140\n UPPER",
        "TOP  1  500  140\n UPPER",
    )

    ranking = ranked(text)

    assert [site.pipe for site in ranking.sites] == ["UPPER", "LOWER"]
    assert any("could be set lower" in note for note in ranking.notes)


@pytest.mark.parametrize("wish", [{"minimum_m": float("nan")}, {"minimum_m": -1}, {"count": 6}, {"most_closures": 3}])
def test_a_bad_wish_is_refused(wish):
    with pytest.raises(InputError):
        ranked(STEPS, **wish)
