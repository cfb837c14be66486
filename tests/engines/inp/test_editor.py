import pytest

from steadyhead.core.errors import InputError
from steadyhead.core.units import METRES_PER
from steadyhead.engines.inp.editor import ModelEdits, PrvEdit, edit_model
from steadyhead.engines.inp.reader import read_model
from tests.engines.inp.samples import FRICTION_M, HILL, SHARED, bare_run, hill, needs_shared, pressures, survey

AT_30 = ModelEdits(prvs={"V": PrvEdit(30)})
LOW_AT_30_M = 60 - FRICTION_M
PUMP = "[PUMPS]\n P Lake Top HEAD C{}\n[CURVES]\n C 10 30\n[PATTERNS]\n Duty 1\n Rest 0\n"
BYPASS = "[PIPES]\n Bypass Top Low 900 100 100{}\n"


def edited(text, edits):
    return edit_model(text.encode(), edits).decode()


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_only_the_setting_changes(codec, line_end):
    text = hill(("Church", "Église\xa0"), ("Out", "Forêt"), ("  PRV", "\tPRV")).replace("\n", line_end)

    assert edit_model(text.encode(codec), AT_30) == text.replace("PRV  25", "PRV  30").encode(codec)


def test_rows_that_are_already_right_are_not_touched():
    text = hill(("PRV  25", "prv  30.000"), add=PUMP.format("") + "[STATUS]\n V 30.0\n P closed\n")

    assert edited(text, ModelEdits({"V": PrvEdit(30)}, {"P": "closed", "Main": "open"})) == text


@pytest.mark.parametrize(
    ("options", "setting_m", "written"),
    [
        ("Units GPM", 65 * METRES_PER["psi"], "65"),
        ("Units LPS\n Pressure kPa", 300 * METRES_PER["kPa"], "300"),
        ("Units GPM\n Specific Gravity 1.2", 50 * METRES_PER["psi"], "60"),
        ("Units LPS\n Specific Gravity 1.2", 31.5, "31.5"),
    ],
)
def test_a_setting_is_written_in_the_models_own_unit(options, setting_m, written):
    text = edited(hill(("Units LPS", options), ("Lake   100", "Lake 400")), ModelEdits({"V": PrvEdit(setting_m)}))

    assert f"PRV  {written}  0" in text
    assert bare_run(text)[0]["Out"] == pytest.approx(setting_m, abs=0.03)
    assert survey(text).links[-1].setting_m == pytest.approx(setting_m)


@pytest.mark.parametrize("valve", ["TCV 4 0", "GPV C 0", "PCV 40 0 C", "FCV 3"])
def test_any_valve_becomes_a_prv_in_the_direction_given(valve):
    text = hill(
        ("In    Out  150  PRV  25  0", f"Out In 150 {valve}"),
        add="[CURVES]\nC 0 0\nC 100 100\n[STATUS]\nV Closed\n[VERTICES]\nV 1815 1001\nV 1805 1002",
    )

    result = edited(text, ModelEdits({"V": PrvEdit(30, reverse=True)}))

    assert bare_run(result)[0]["Low"] == pytest.approx(LOW_AT_30_M, abs=0.01)
    assert survey(result).links[-1].vertices == [(1805, 1002), (1815, 1001)]


def test_statuses_and_controls_that_would_overwrite_a_setting_are_set_aside():
    text = hill(add="[STATUS]\n U W Open\n V 12\n[CONTROLS]\n LINK V 10 AT TIME 0\n LINK Main OPEN AT TIME 1")

    result = edited(text, AT_30)

    assert bare_run(result)[0]["Low"] == pytest.approx(LOW_AT_30_M, abs=0.01)
    assert "; LINK V 10 AT TIME 0 ;set aside" in result
    assert "\n LINK Main OPEN AT TIME 1\n" in result
    assert edited(result, AT_30) == result


@pytest.mark.parametrize(
    ("actions", "open_at"),
    [
        ("THEN VALVE V SETTING IS 5\nELSE VALVE V SETTING IS 6", []),
        ("THEN VALVE V SETTING IS 5\nAND PIPE Bypass STATUS IS OPEN\nELSE VALVE V STATUS IS OPEN", [3]),
        ("THEN VALVE V SETTING IS 5\nELSE VALVE V STATUS IS OPEN\nAND PIPE Bypass STATUS IS OPEN", [1, 3]),
        ("THEN PIPE Bypass STATUS IS CLOSED\nAND VALVE V SETTING IS 5\nELSE PIPE Bypass STATUS IS OPEN", [1]),
    ],
)
def test_a_rule_keeps_its_other_actions(actions, open_at):
    text = hill(add=BYPASS.format(" 0 Closed") + f"[RULES]\nRULE 1\nIF SYSTEM TIME >= 2\n{actions}\nPRIORITY 1")

    day = bare_run(edited(text, AT_30), hours=(1, 3))

    assert [hour for hour in day if abs(day[hour]["Low"] - LOW_AT_30_M) > 0.01] == open_at


@pytest.mark.parametrize(
    ("link", "add"),
    [
        *(("Bypass", BYPASS.format(tail)) for tail in ("", " 0", " Closed", " 0 Open", " 0 CV")),
        ("Bypass", BYPASS.format("") + "[STATUS]\n Bypass Closed\n[CONTROLS]\n LINK Bypass OPEN AT TIME 0"),
        ("Bypass", BYPASS.format("") + "[STATUS]\n A Drop Open"),
        *(("P", PUMP.format(tail)) for tail in ("", " PATTERN Duty", " PATTERN Rest SPEED 0.9", " SPEED 0")),
        ("P", PUMP.format("") + "[STATUS]\n P Closed"),
        ("W", "[VALVES]\n W Top Low 100 TCV 5\n[STATUS]\n W 7"),
    ],
)
@pytest.mark.parametrize("status", ["open", "closed"])
def test_a_pinned_link_carries_water_only_if_open(link, add, status):
    edits = ModelEdits(link_status={link: status})
    text = hill(add=add)

    for result in (edited(text, edits), edited(read_model(text.encode(), "hill.inp").text, edits)):
        flows = {found.id: found.flow_m3s for found in survey(result).links}
        assert (flows[link] > 1e-4) == (status == "open")
        assert bare_run(result)[0] == pytest.approx(pressures(result), abs=0.001)


def test_an_added_row_follows_the_files_encoding_and_line_ends():
    text = hill((" V  ", " Vanne-é  ")).replace("\n", "\r\n")

    result = edit_model(text.encode("cp1252"), ModelEdits(link_status={"Vanne-é": "open"}))

    assert result == text.replace("Street\r\n", "Street\r\n\r\n[STATUS]\r\n Vanne-é Open\r\n").encode("cp1252")


def test_a_cleaned_model_is_edited_by_the_users_ids():
    name = "é" * 31
    text = read_model(hill((" V  ", f" {name}  ")).encode("cp1252"), "hill.inp").text

    assert pressures(edited(text, ModelEdits({name: PrvEdit(30)})))["Low"] == pytest.approx(LOW_AT_30_M, abs=0.01)


def test_a_well_is_stopped_and_its_customers_are_not():
    text = hill(add="[DEMANDS]\n Low -4 ;well\n Low 10")

    assert pressures(edited(text, ModelEdits(inflows_off=("Low",)))) == pytest.approx(pressures(HILL))


@pytest.mark.parametrize(
    ("valve", "name", "words"),
    [
        ("W Lake Low", "W", "PRV W is joined straight to the tank or reservoir Lake"),
        ("W Top Out", "W", "PRV W shares its outlet, node Out, with PRV V"),
        ("W Top In", "W", "PRV W is in series at node In with PRV V"),
        ("W Top Low", "Gone", "no valve Gone"),
        ("W Top Low", "Main", "Main is a pipe"),
    ],
)
def test_a_prv_that_cannot_be_is_refused_by_name(valve, name, words):
    with pytest.raises(InputError, match=words):
        edited(hill(add=f"[VALVES]\n {valve} 100 TCV 1"), ModelEdits({name: PrvEdit(30)}))


@needs_shared
def test_a_throttle_valve_of_a_real_export_becomes_a_prv_in_one_line():
    data = (SHARED / "networks" / "bwflnet-2023-04.inp").read_bytes()

    result = edit_model(data, ModelEdits({"link_2835": PrvEdit(20)}))

    assert sum(old != new for old, new in zip(data.splitlines(), result.splitlines(), strict=True)) <= 2
    assert [link.setting_m for link in survey(result).links if link.kind == "PRV"] == [20]
