"""Small studies whose right answers are known, through the commands."""

import json

import pytest
from typer.testing import CliRunner

from steadyhead.cli.main import app
from tests.engines.small_studies import SHARED, needs_shared

FOLDER = SHARED / "cases" / "advice"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8")) if FOLDER.is_dir() else []


@needs_shared
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['command']} {case['file']}")
def test_a_case_gets_its_answer(case):
    arguments = [case["command"], str(FOLDER / case["file"]), "--json", *["--checks"] * ("failed" in case)]

    answer = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)

    assert {"setting", "lowest", "failed"} & case.keys()
    for valve, (lowest, highest) in case.get("setting", {}).items():
        assert all(lowest <= step["settings"][valve] <= highest for step in answer.get("schedule", [answer]))
    for node, pressure in case.get("lowest", {}).items():
        assert answer["points"][node]["min"] == pytest.approx(pressure, abs=0.02)
    if "failed" in case:
        assert {check["key"]: check["verdict"] for check in answer["safety"]["checks"]}[case["failed"]] == "failed"
