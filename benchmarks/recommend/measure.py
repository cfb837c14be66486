"""Runs the whole `steadyhead recommend` command, as a user would."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from steadyhead.core.units import METRES_PER
from steadyhead.engines.study.file import study_to_toml
from steadyhead.engines.study.types import Study


@dataclass(frozen=True)
class Run:
    today_m: float
    score_m: float
    changes: int
    seconds: float
    megabytes: float


def save(study: Study, folder: Path) -> Path:
    (folder / "model.inp").write_text(study.model_text, encoding="utf-8")
    (folder / "study.toml").write_text(study_to_toml(study, "model.inp"), encoding="utf-8")
    return folder / "study.toml"


def run_command(path: Path) -> Run:
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "steadyhead", "recommend", str(path), "--json"]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        while True:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            with suppress(subprocess.TimeoutExpired):
                answer = json.loads(process.communicate(timeout=0.02)[0])
                break
    seconds, unit_m = time.perf_counter() - started, METRES_PER[answer["unit"]]
    return Run(
        answer["today"]["objective"] * unit_m, answer["objective"] * unit_m, len(answer["changed"]), seconds, peak / 1e6
    )
