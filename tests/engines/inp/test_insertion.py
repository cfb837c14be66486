import json

import pytest
import wntr

from steadyhead.engines.inp.insertion import AddedPrv, NewPrv, insert_prvs
from tests.engines.inp.samples import FRICTION_M, SHARED, bare_run, hill, needs_shared, pressures, survey

AT_LOW = NewPrv("New", "Drop", "Low", 35.0, 0.1)
US = ("Units LPS", "Units GPM"), (" 250 ", " 10 "), (" 200 ", " 8 "), (" 150 ", " 6 ")


def inserted(model, *prvs):
    return insert_prvs(model if isinstance(model, bytes) else model.encode(), prvs)


def in_wntr(data, folder):
    (folder / "design.inp").write_bytes(data)
    return wntr.network.WaterNetworkModel(str(folder / "design.inp"))


@pytest.mark.parametrize(
    "changes",
    [(), US, [("Units LPS", "Units LPS\n Pressure kPa"), ("PRV  25", "PRV  250")], [("\n", "\r\n")]],
    ids=["metres", "psi", "kPa", "CRLF"],
)
def test_the_new_prv_holds_its_setting_in_the_files_own_units(changes):
    data, added = inserted(hill(*changes), NewPrv("New", "Drop", "Low", 20.0, 0.1))

    assert added == [AddedPrv("New", "New-in", None)]
    assert bare_run(data)[0]["Low"] == pytest.approx(20, abs=0.02)


@pytest.mark.parametrize("changes", [(), US], ids=["SI", "US"])
def test_wntr_finds_the_valve_its_size_and_its_place(changes, tmp_path):
    model = in_wntr(inserted(hill(*changes), AT_LOW)[0], tmp_path)

    valve, before, outlet = model.get_link("New"), model.get_node("New-in"), model.get_node("Low")
    assert (valve.valve_type, valve.start_node_name, valve.end_node_name) == ("PRV", "New-in", "Low")
    assert (valve.diameter, valve.initial_setting) == pytest.approx((0.1, 35), rel=1e-3)
    assert (before.elevation, before.coordinates, before.base_demand) == (outlet.elevation, outlet.coordinates, 0)
    assert model.get_link("Drop").end_node_name == "New-in"


def test_only_the_one_pipes_line_changes_and_line_ends_are_kept():
    model = hill(("\n", "\r\n")).encode()

    data, _ = inserted(model, AT_LOW)

    assert set(model.split(b"\r\n")) - set(data.split(b"\r\n")) == {b" Drop   Out   Low  1000  150  100  0  Open"}
    assert data.count(b"\n") == data.count(b"\r\n")


def test_a_pipe_drawn_against_the_flow_gets_the_prv_at_its_start():
    data, _ = inserted(hill(("Out   Low", "Low   Out")), AT_LOW)

    assert bare_run(data)[0]["Low"] == pytest.approx(35, abs=0.01)


@pytest.mark.parametrize(("formula", "roughness"), [("H-W", "120"), ("D-W", "0.1"), ("C-M", "0.011")])
def test_a_prv_just_before_another_gets_a_short_pipe(formula, roughness):
    rough = [(f"{usual}  0  Open", f"{roughness}  0  Open") for usual in (120, 100)]
    model = hill(*rough, ("Units LPS", f"Units LPS\n Headloss {formula}"))

    data, added = inserted(model, NewPrv("New", "Feed", "In", 40.0, 0.15))

    assert added == [AddedPrv("New", "New-in", "New-out")]
    assert [bare_run(data)[0][node] for node in ("In", "Out")] == pytest.approx([40, 25], abs=0.02)


def test_two_prvs_may_share_an_outlet(tmp_path):
    model = hill((" Drop ", " Side   Top   Low  900  100  100  0  Open\n Drop "))

    data, added = inserted(model, AT_LOW, NewPrv("New", "Side", "Low", 30.0, 0.1))

    assert [each.id for each in added] == ["New", "New-2"]
    assert bare_run(data)[0]["Low"] == pytest.approx(35, abs=0.05)
    assert in_wntr(data, tmp_path).num_valves == 3


def test_an_id_that_the_model_has_is_not_used_again():
    _, added = inserted(hill(("Top", "new-in")), AT_LOW)

    assert added == [AddedPrv("New-2", "New-2-in", None)]


@pytest.mark.parametrize(
    ("written", "name", "codec"),
    [('"Mill Lane"', "Mill Lane", "ascii"), *[("Église", "Église", codec) for codec in ("utf-8", "cp1252", "utf-16")]],
)
def test_ids_keep_their_quotes_and_their_encoding(written, name, codec):
    data, _ = inserted(hill(("Low", written)).encode(codec), NewPrv("New", "Drop", name, 35.0, 0.1))

    assert data.decode(codec).count(written) == 3  # the junction, its place and the valve
    assert pressures(data)[name] == pytest.approx(35, abs=0.01)
    assert pressures(data)["New-in"] == pytest.approx(55 - FRICTION_M, abs=0.02)


def test_the_toolkit_reads_a_quoted_outlet():
    # EPANET reads on past the end of a row with a quoted field, so the model itself needs blank comments.
    model = hill((";Mill Lane", ""), ("Low", '"Mill Lane"'), ("\n", f" ;{' ' * 12}\n"))
    assert bare_run(model)[0]["Mill Lane"] == pytest.approx(55 - FRICTION_M, abs=0.02)

    data, _ = inserted(model, NewPrv("New", "Drop", "Mill Lane", 35.0, 0.1))

    assert bare_run(data)[0]["Mill Lane"] == pytest.approx(35, abs=0.01)


def test_a_model_without_valves_coordinates_or_a_last_line_end(tmp_path):
    model = "[JUNCTIONS]\nLow 10 5\n[RESERVOIRS]\nR 100\n[OPTIONS]\nUnits LPS\n[PIPES]\nDrop R Low 100 150 100"

    data, _ = inserted(model, AT_LOW)

    assert bare_run(data)[0]["Low"] == pytest.approx(35, abs=0.01)
    assert in_wntr(data, tmp_path).valve_name_list == ["New"]


@needs_shared
def test_an_open_prv_changes_no_pressure_in_any_of_the_awkward_models():
    folder, tried = SHARED / "cases" / "models", 0
    for case in json.loads((folder / "cases.json").read_text(encoding="utf-8")):
        if "pressure_m" not in case:
            continue
        model = (folder / case["file"]).read_bytes()
        found = survey(model)
        pipes = [link for link in found.links if link.kind == "pipe" and link.flow_m3s > 1e-6]
        ends = {pipe.id: found.nodes[pipe.end] for pipe in pipes}
        prvs = [NewPrv("New", link, end.id, 500.0, 1.0) for link, end in ends.items() if end.kind == "junction"]

        after = pressures(inserted(model, *prvs)[0])

        assert after[case["node"]] == pytest.approx(case["pressure_m"], abs=0.1), case["file"]
        tried += bool(prvs)
    assert tried > 20
