import pytest

from steadyhead.engines.inp.editor import ModelEdits, PrvEdit, edit_model
from steadyhead.engines.inp.reader import read_model
from tests.engines.inp.samples import bare_run, hill, messages, pressures

LEAKY = hill(("PRV  25", "PRV  245"), ("Units LPS", "Units LPS\n Pressure KPA"), add="[EMITTERS]\nLow 0.5")
OPERATED = LEAKY.replace(
    "[END]",
    "[TIMES]\nDuration 4\n[OPTIONS]\nDemand Model PDA\nMinimum Pressure 50\nRequired Pressure 500\n"
    "Emitter Exponent 0.6\n"
    "[STATUS]\nV 260\n[CONTROLS]\nLINK V 150 AT TIME 1\nLINK V 300 AT TIME 2\nLINK Main CLOSED IF NODE Top BELOW 100\n"
    "[RULES]\nRULE 1\nIF NODE Out PRESSURE ABOVE 290\nAND VALVE V SETTING ABOVE 280\nAND SYSTEM TIME >= 3\n"
    "THEN VALVE V SETTING IS 200\n[END]",
)


def in_epanet_2_2(text, folder, hours=(0,)):
    """The pressure at Low in metres, from its head."""
    from wntr.epanet.toolkit import ENepanet

    (folder / "m.inp").write_text(text, encoding="utf-8")
    toolkit, found = ENepanet(version=2.2), {}
    toolkit.ENopen(str(folder / "m.inp"), str(folder / "m.rpt"), "")
    toolkit.ENopenH()
    toolkit.ENinitH(0)
    while True:
        hour = toolkit.ENrunH() / 3600
        found[hour] = toolkit.ENgetnodevalue(toolkit.ENgetnodeindex("Low"), 10) - 10
        if not toolkit.ENnextH():
            break
    toolkit.ENcloseH()
    toolkit.ENclose()
    return [found[hour] for hour in hours]


def test_emitters_follow_epanet_2_2(tmp_path):
    assert [pressures(LEAKY)["Low"]] == pytest.approx(in_epanet_2_2(LEAKY, tmp_path), abs=0.01)
    assert pressures(LEAKY)["Low"] < bare_run(LEAKY)[0]["Low"] - 5
    assert "per kPa, as EPANET 2.2" in messages(LEAKY)


def test_the_cleaned_text_gives_the_same_day_in_both_versions_and_when_cleaned_again(tmp_path):
    hours = range(5)
    expected = in_epanet_2_2(OPERATED, tmp_path, hours)
    text = read_model(OPERATED.encode(), "hill.inp").text

    assert len({round(metres) for metres in expected}) >= 4
    assert in_epanet_2_2(text, tmp_path, hours) == pytest.approx(expected, abs=0.02)
    for cleaned in (text, read_model(text.encode(), "hill.inp").text):
        assert [found["Low"] for found in bare_run(cleaned, hours).values()] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("sign", ["[LEAKAGE]", "[OPTIONS]\nBackflow Allowed YES", "[CURVES]\nC 1 1 GENERAL"])
def test_a_file_from_epanet_2_3_follows_2_3(sign):
    model = LEAKY.replace("[END]", f"{sign}\n[END]")
    expected = bare_run(model)[0]["Low"]

    assert pressures(model)["Low"] == pytest.approx(expected, abs=0.01)
    assert pressures(read_model(model.encode(), "hill.inp").text)["Low"] == pytest.approx(expected, abs=0.01)


def test_an_export_stays_in_kilopascals_and_gives_the_same_pressure(tmp_path):
    exported = edit_model(LEAKY.encode(), ModelEdits(prvs={"V": PrvEdit(30.0)})).decode()

    assert "Low 0.5" in exported
    assert pressures(exported)["Out"] == pytest.approx(30, abs=0.02)
    assert [pressures(exported)["Low"]] == pytest.approx(in_epanet_2_2(exported, tmp_path), abs=0.01)
