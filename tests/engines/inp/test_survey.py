import json
from dataclasses import asdict

import numpy as np
import pytest

from tests.engines.inp.samples import HILL, SHARED, hill, messages, needs_shared, survey


def places(found):
    return {node.id: np.array([node.x, node.y]) for node in found.nodes}


def test_a_survey_describes_the_model_in_plain_values():
    found = survey(hill(add="[TANKS]\nT 90 3 1 6 10 0\n[PIPES]\nRiser Top T 50 200 120 Closed\n[DEMANDS]\nIn -2"))
    nodes, links = {node.id: node for node in found.nodes}, {link.id: link for link in found.links}

    assert json.loads(json.dumps(asdict(found), allow_nan=False))["title"] == "Hill and valley"
    assert (found.flow_units, found.us_units, found.pressure_unit) == ("LPS", False, "m")
    assert [found.counts[name] for name in ("junctions", "customers", "tanks", "pipes", "prvs")] == [4, 2, 1, 4, 1]
    assert found.pipe_length_m == pytest.approx(1850)
    assert (nodes["Low"].label, nodes["In"].is_inflow) == ("Mill Lane", True)
    assert (nodes["T"].min_level_m, nodes["T"].max_level_m) == pytest.approx((1, 6))
    assert (links["V"].status, links["V"].setting_m, links["Riser"].status) == ("active", 25, "closed")
    assert links["Main"].flow_m3s == pytest.approx(0.009, abs=1e-6)
    assert found.nodes[links["V"].end].id == "Out"


def test_the_remarks_of_an_export_are_no_names():
    added = "A 10 0 ;added by Steadyhead\nB 10 0 ;Quay ;before Steadyhead: B 10 1"
    found = survey(hill(add=f"[JUNCTIONS]\n{added}\n[PIPES]\nPA Low A 9 99 99\nPB Low B 9 99 99"))

    assert [node.label for node in found.nodes if node.id in ("A", "B")] == ["", "Quay"]


def test_a_stopped_pump_under_control_is_shown_as_the_user_wrote_it():
    found = survey(hill(add="[PUMPS]\nP Lake Top POWER 1\n[STATUS]\nP Closed\n[CONTROLS]\nLINK P OPEN AT TIME 2"))

    pump = next(link for link in found.links if link.id == "P")
    assert (pump.status, pump.controlled, pump.flow_m3s, found.counts["controls"]) == ("closed", True, 0, 1)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (hill(("PRV", "TCV")), "1 throttle valve"),
        (hill(add="[STATUS]\nV Open"), "holds these PRVs open"),
        (hill(add="[CONTROLS]\nLINK V 9 AT TIME 4"), "overwrite the setting or status of these PRVs: V"),
        (hill((" Low    10", " Low    70")), "negative at 1 junction with a demand"),
        (hill(add="[PUMPS]\nP Low Top HEAD C\n[CURVES]\nC 5 5"), "switched on but deliver no water: P"),
        (HILL, "single moment"),
    ],
)
def test_findings_say_what_matters(model, words):
    assert words in messages(model)


def test_a_cut_off_customer_has_no_pressure():
    found = survey(hill(add="[STATUS]\nDrop Closed"))

    assert [node.id for node in found.nodes if node.pressure_m is None] == ["Low"]
    assert "cut 1 junction with a demand off" in found.findings[0].message
    assert not found.standing_pressures_m


def test_controls_that_fight_are_told():
    # Each state of the bypass sets off the control that asks for the other.
    fight = "[CONTROLS]\nLINK B OPEN IF NODE Low BELOW 55\nLINK B CLOSED IF NODE Low ABOVE 60"

    assert "back and forth" in messages(hill(add=f"[PIPES]\nB Top Low 100 200 120\n{fight}"))


def test_a_model_with_no_solution_shows_no_pressures():
    # No flow can satisfy two different head losses between the same nodes.
    found = survey(hill(add="[VALVES]\nA Top In 100 PBV 5\nB In Top 100 PBV 20\n[PUMPS]\nP Top In POWER 1e25"))

    assert {node.pressure_m for node in found.nodes} == {link.flow_m3s for link in found.links} == {None}
    assert "no pressures are shown" in found.findings[0].message


@pytest.mark.parametrize("position", ["", " In 0 0", " In 9e8 9e8"])
def test_a_missing_or_stray_position_falls_between_its_neighbours(position):
    far_from_origin = [(f"  {y}\n", f"  50{y}\n") for y in (1000, 1200)]
    found = survey(hill((" In    1800  1000", position), *far_from_origin))

    assert not found.schematic
    assert 1500 < places(found)["In"][0] < 1820


def test_a_dead_end_with_no_position_does_not_hide_under_its_neighbour():
    xy = places(survey(hill((" Low   2800  1200\n", ""))))

    assert 10 < np.linalg.norm(xy["Low"] - xy["Out"]) < 1000


def test_a_street_grid_with_no_coordinates_is_drawn_as_a_grid():
    cells = [(x, y) for x in range(12) for y in range(12)]
    streets = [
        (f"{x}-{y}", f"{x + dx}-{y + dy}") for x, y in cells for dx, dy in ((1, 0), (0, 1)) if max(x + dx, y + dy) < 12
    ]
    found = survey(
        "[JUNCTIONS]\n"
        + "".join(f"{x}-{y} 0\n" for x, y in cells)
        + "[RESERVOIRS]\nR 50\n[PIPES]\nM R 0-0 100 200 100\n"
        + "".join(f"{a}:{b} {a} {b} 100 200 100\n" for a, b in streets)
    )

    xy = places(found)
    lengths = [np.linalg.norm(xy[a] - xy[b]) for a, b in streets]
    assert found.schematic
    assert max(lengths) < 2 * min(lengths)
    assert np.linalg.norm(xy["0-0"] - xy["11-11"]) == pytest.approx(11 * 2**0.5 * np.mean(lengths), rel=0.2)


@needs_shared
@pytest.mark.parametrize(
    ("name", "words"), [("richmond", "halts this model's run 1:44"), ("etown", "very short steps")]
)
def test_a_troubled_run_is_told(name, words):
    assert words in messages((SHARED / "networks" / f"{name}.inp").read_bytes())
