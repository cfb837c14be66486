import pytest

from steadyhead.engines.hydraulics.toolkit import EN, Project
from steadyhead.engines.inp.editor import ClockControl, ModelEdits, PrvEdit, edit_model
from steadyhead.engines.inp.reader import read_model
from tests.engines.small_studies import one_valve

EDITS = ModelEdits(
    prvs={"V": PrvEdit(25)},
    link_status={"main": "closed"},
    controls=(ClockControl("V", 1800, 25.0), ClockControl("V", 45_015, 31.0), ClockControl("main", 0, "open")),
)
PLAIN = one_valve(5)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("LPS", "GPM").replace("\n", "\r\n"),
        "[CONTROLS]\n[STATUS]\n" + PLAIN,
        one_valve(5, controls="LINK V 12 AT TIME 2", status="V Open"),
    ],
    ids=["no section", "psi", "sections before the links", "a control of its own"],
)
def test_epanet_reads_the_controls_that_were_asked_for(text):
    with Project(read_model(edit_model(text.encode(), EDITS), "the model").text) as project:
        controls = [project.getcontrol(number + 1) for number in range(project.getcount(EN.EN_CONTROLCOUNT))]
        links = [project.getlinkid(link) for _, link, *_ in controls]
    assert {kind for kind, *_ in controls} == {EN.EN_TIMEOFDAY}
    assert list(zip(links, (control[4] for control in controls), strict=True)) == [
        ("V", 1800),
        ("V", 45_015),
        ("main", 0),
    ]
    assert [control[2] for control in controls[:2]] == pytest.approx([25, 31], rel=1e-3)  # EPANET's psi is rounded
