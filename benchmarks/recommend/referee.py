"""Scores from outside the product: a script that drives the bare EPANET toolkit. Without it, our own simulator."""

import json
import os
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from steadyhead.core.units import METRES_PER
from steadyhead.engines.study.file import load_study
from steadyhead.engines.study.simulator import Simulator


@dataclass(frozen=True)
class Verdict:
    score_m: float
    is_legal: bool  # solved, with allowed settings and no breach of the floor
    points_m: dict[str, tuple[float, float, float]]  # min, avg, max


class Referee:
    def __init__(self, tools: Path) -> None:
        self._tools, self._uv = tools, shutil.which("uv")
        self.is_independent = bool(self._uv) and (tools / "referee.py").exists()

    def run_script(self, name: str, *arguments: object) -> Any:
        command = [str(self._uv), "run", "-q", "--script", str(self._tools / name), *map(str, arguments)]
        return json.loads(subprocess.check_output(command, text=True, env=os.environ | {"PYTHONWARNINGS": "ignore"}))

    def judge(self, path: Path, settings_m: Mapping[str, float], unit: str, folder: Path) -> Verdict:
        if not self.is_independent:
            with Simulator(load_study(path)) as simulator:
                result = simulator.evaluate(settings_m)
            points_m = {point.node: (point.min_m, point.avg_m, point.max_m) for point in result.points}
            return Verdict(result.score_m, result.trusted and result.shortfall_m < 0.01, points_m)
        unit_m, answer = METRES_PER[unit], folder / "settings.json"
        answer.write_text(json.dumps({"settings": {name: m / unit_m for name, m in settings_m.items()}}))
        report = self.run_script("referee.py", path, answer)
        return Verdict(
            report["objective"] * unit_m,
            report["converged"] and report["settings_allowed"] and report["shortfall"] * unit_m < 0.01,
            {node: tuple(at[key] * unit_m for key in ("min", "avg", "max")) for node, at in report["points"].items()},
        )
