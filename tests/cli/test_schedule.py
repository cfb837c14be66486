import json

import pytest

from tests.cli.test_study_commands import run
from tests.engines.small_studies import one_valve, write_study

TOML = """\
network = "net.inp"
pressure_unit = "psi"
objective = "mean-pressure"
min_pressure = 40
valves = [{ id = "V", min = 15, max = 60, step = 1 }]
scenarios = [{ name = "x[/b]", demand_factor = 0 }, { name = "day", hour = 1, demand_factor = 2 }]
"""


def test_json_has_whole_psi_for_each_scenario(tmp_path):
    answer = json.loads(run("schedule", write_study(tmp_path, TOML), "--json", "--no-checks").stdout)

    # 12 m of descent adds 17.07 psi, and 20 L/s loses 5.43 psi.
    assert [step["settings"] for step in answer["schedule"]] == [{"V": 23}, {"V": 29}]
    assert answer["schedule"][1]["flows"]["V"] == pytest.approx(20, abs=0.01)
    assert answer["objective"] < answer["today_objective"]
    assert answer["seconds"] > 0


def test_the_tables_show_the_steps_the_tanks_and_the_solver(tmp_path):
    text = one_valve(10, tanks="T 70 4 0 8 12", pipes="riser home T 300 150 100")

    shown = run("schedule", write_study(tmp_path, TOML, text), "--carry-tanks").stdout

    for words in ("x[/b]", "Tanks, on the last day", "Fire flow", "null-space solver"):
        assert words in shown


def test_the_bare_search_says_that_nothing_was_checked(tmp_path):
    shown = run("schedule", write_study(tmp_path, TOML), "--no-checks").stdout

    assert "Nothing was checked" in shown and "holds" not in shown


def test_a_bad_study_exits_with_2(tmp_path):
    result = run("schedule", write_study(tmp_path, TOML.replace('"V"', '"main"')))

    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert "not a PRV" in result.stderr
