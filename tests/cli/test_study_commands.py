import json
import subprocess
import sys

import pytest

from tests.engines.small_studies import PSI, STUDY_TOML, one_valve, write_study


def run(*arguments):
    command = [sys.executable, "-m", "steadyhead", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_recommend_prints_whole_psi_as_json(tmp_path):
    answer = json.loads(run("recommend", write_study(tmp_path), "--json", "--seconds", 30).stdout)

    assert answer["settings"] == {"V": 33}  # 12 m of descent adds 17.07 psi
    assert answer["objective"] == pytest.approx(33 + 12 / PSI - 50, abs=0.002)
    assert answer["seconds"] > 0


def test_evaluate_takes_settings_in_the_studys_unit(tmp_path):
    answer = json.loads(run("evaluate", write_study(tmp_path), "--set", "V=40", "--json").stdout)

    assert [answer["points"]["home"][key] for key in ("min", "avg", "max")] == pytest.approx([57.07] * 3, abs=0.01)
    assert answer["objective"] == pytest.approx(7.07, abs=0.01)


@pytest.mark.parametrize(("command", "words"), [("recommend", "lower by 9.7"), ("evaluate", "miss: 9.7 psi")])
def test_tables_show_names_as_they_are_written(tmp_path, command, words):
    name = "x[/b]:ok:"
    path = write_study(tmp_path, STUDY_TOML.replace("home", name), one_valve(10).replace("home", name))

    shown = run(command, path).stdout

    assert name in shown
    assert words in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate", "--set", "W=3"], '"W" is not one of the study\'s valves'),
        (["evaluate", "--set", "V=3,5"], '"3,5" is not a number'),
        (["evaluate", "--set", "V"], "write it as VALVE=X"),
        (["recommend", "--seconds", "0"], "seconds must be a number above 0"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(tmp_path, arguments, message):
    result = run(arguments[0], write_study(tmp_path), *arguments[1:])

    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_version_is_shown():
    assert run("--version").stdout.startswith("steadyhead 0.")


def test_checks_are_run_only_when_asked_for(tmp_path):
    study = write_study(tmp_path)

    plain = json.loads(run("evaluate", study, "--set", "V=1", "--json").stdout)
    checked = json.loads(run("evaluate", study, "--set", "V=1", "--checks", "--json").stdout)

    assert plain["safety"] is None
    low = next(check for check in checked["safety"]["checks"] if check["key"] == "low-pressure")
    assert (low["verdict"], low["newly_failed"]) == ("failed", True)
    assert "18.1 psi" in low["summary"]  # 12 m of descent adds 17.07 psi


def test_unless_told_otherwise_the_recommendation_keeps_a_limit_that_the_goal_would_break(tmp_path):
    limits = "\n[safety]\nlowest_pressure = 55\nlow_pressure = 55\nfire_flow = 0\n"
    study = write_study(tmp_path, STUDY_TOML + limits)

    bare = run("recommend", study, "--no-checks", "--json")
    assert (json.loads(bare.stdout)["settings"], json.loads(bare.stdout)["checks"]) == ({"V": 33}, False)
    assert "Nothing was checked" in bare.stderr
    assert json.loads(run("recommend", study, "--json").stdout)["settings"] == {"V": 38}
    shown = run("recommend", study, "--checks").stdout
    assert "Order of visits" in shown and "fails a safety check" in shown
