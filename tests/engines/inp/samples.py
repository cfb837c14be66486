"""A small model to vary, and the bare toolkit as an independent reader of it."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import epanet
import pytest
from epanet_plus import EpanetConstants as EN

from steadyhead.engines.inp.survey import survey_model

SHARED = Path(__file__).parents[4] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")

HILL = """[TITLE]
Hill and valley

[JUNCTIONS]
 Top    60  1
 In     40  0
 Out    40  0
 Low    10  10  ;Mill Lane

[RESERVOIRS]
 Lake   100

[PIPES]
 Main   Lake  Top  500   250  120  0  Open
 Feed   Top   In   300   200  120  0  Open
 Drop   Out   Low  1000  150  100  0  Open

[VALVES]
 V      In    Out  150  PRV  25  0  ;Church Street

[OPTIONS]
 Units LPS

[COORDINATES]
 Lake  1000  1000
 Top   1500  1000
 In    1800  1000
 Out   1820  1000
 Low   2800  1200

[END]
"""
# The PRV holds 25 m, the pipe falls 30 m, and Hazen-Williams takes the rest.
FRICTION_M = 10.667 * 1000 * 0.010**1.852 / (100**1.852 * 0.150**4.871)
LOW_M = 25 + 30 - FRICTION_M


def hill(*changes, add=""):
    """The model with each (old, new) replaced, and more sections before [END]."""
    text = HILL.replace("[END]", f"{add}\n[END]") if add else HILL
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def survey(model):
    return survey_model(model if isinstance(model, bytes) else model.encode(), "hill.inp")


def pressures(model):
    return {node.id: node.pressure_m for node in survey(model).nodes}


def messages(model):
    return "\n".join(finding.message for finding in survey(model).findings)


@contextmanager
def bare_toolkit(data):
    """A function that calls the toolkit on the file as it stands, in the file's own units."""
    handle = epanet.EN_createproject()[1]

    def call(name, *arguments):
        code, *values = getattr(epanet, f"EN_{name}")(handle, *arguments)
        assert code < 100, f"EPANET error {code}"
        return values[0] if values else None

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.inp")
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        try:
            call("open", str(path), os.devnull, "")
            yield call
        finally:
            epanet.EN_closeH(handle)
            epanet.EN_close(handle)
            epanet.EN_deleteproject(handle)


def bare_run(data, hours=(0,), accuracy=1e-5):
    """Each node's pressure in metres at those hours of EPANET's own extended run."""
    with bare_toolkit(data) as call:
        metres = 0.3048 if call("getflowunits") < EN.EN_LPS else 1.0
        call("settimeparam", EN.EN_DURATION, round(max(hours) * 3600))
        if accuracy:
            call("setoption", EN.EN_ACCURACY, accuracy)
            call("setoption", EN.EN_TRIALS, 400)
        ids = [call("getnodeid", node + 1) for node in range(call("getcount", EN.EN_NODECOUNT))]
        call("openH")
        call("initH", EN.EN_INITFLOW)
        found = {}
        while True:
            if (hour := call("runH") / 3600) in hours:
                rows = zip(ids, call("getnodevalues", EN.EN_HEAD), call("getnodevalues", EN.EN_ELEVATION), strict=True)
                found[hour] = {name: (head - ground) * metres for name, head, ground in rows}
            if not call("nextH"):
                return found
