import platform
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.fuzz.targets import TARGETS


@pytest.mark.skipif((sys.platform, platform.machine()) != ("linux", "x86_64"), reason="atheris is not built for this")
def test_a_short_run_of_atheris_breaks_no_reader(tmp_path):
    command = [sys.executable, "-m", "tests.fuzz.readers", tmp_path, "--runs", "200", "--seed", "1"]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout + run.stderr
    assert re.findall(r"^(\w+) [1-9]\d* read \d+ refused 0 failed$", run.stdout, re.MULTILINE) == list(TARGETS)
