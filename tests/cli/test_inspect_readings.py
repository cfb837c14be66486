import json
import os
import subprocess
import sys

import pytest

from steadyhead.core.errors import InputError
from tests.cli.test_inspect import inspect


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Time,[bold]P (psi),Dead\n04/05/2026 00:00,60,\n04/05/2026 01:00,62,\nsoon,1,\n", encoding="utf-8")
    return path


def test_json_gives_each_sensors_count_span_and_mean(log):
    answer = json.loads(inspect(log, "--timezone", "Europe/London", "--date-order", "dmy", "--json").stdout)

    (sensor,) = answer["sensors"].values()
    assert [sensor[key] for key in ("count", "first", "last", "mean")] == [
        2,
        "2026-05-03T23:00:00Z",
        "2026-05-04T00:00:00Z",
        61,
    ]
    assert (answer["empty"], answer["rejected"][0]["line"]) == (["Dead"], 4)


def test_the_table_shows_the_users_text_and_the_rejected_rows(log):
    shown = inspect(log, "--timezone", "UTC", "--date-order", "mdy", "--column", "3=ignore").stdout

    for part in ("[bold]P", "61.00 psi", "month first", "Dead: ignore", "Rejected (line 4): 'soon'"):
        assert part in shown


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--timezone", "UTC"], "log.csv: .*day and month.*--date-order dmy or --date-order mdy"),
        (["--date-order", "dmy"], "--timezone"),
        (["--timezone", "Nowhere"], "not a time zone"),
        (["--date-order", "day"], "takes one of"),
        (["--column", "ignore"], "a number and a role"),
        (["--column", "9=ignore"], "no column 9"),
        (["--encoding", "hex"], "cannot be read as"),
    ],
)
def test_what_is_missing_or_wrong_is_named(log, flags, cause):
    with pytest.raises(InputError, match=cause):
        inspect(log, *flags)


def test_a_name_that_the_console_cannot_spell_is_still_shown(log):
    log.write_text("Time,Mühle (m)\n2026-01-01 00:00,3\n", encoding="utf-8")
    command = [sys.executable, "-m", "steadyhead", "inspect", str(log), "--timezone", "UTC"]

    assert b"M?hle" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
