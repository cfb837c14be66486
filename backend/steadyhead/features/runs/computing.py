"""A recommendation, from stored inputs to stored result. This calls EPANET, so it runs in a child process."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

from steadyhead.engines.hydraulics.network import read_network
from steadyhead.engines.hydraulics.toolkit import Project
from steadyhead.engines.recommend import Progress, recommend
from steadyhead.engines.study.file import study_to_toml
from steadyhead.features.runs.schemas import RunPressures, RunResult
from steadyhead.features.studies.assembly import build_study
from steadyhead.features.studies.exporting import NETWORK_FILE
from steadyhead.features.studies.outcome import describe_outcome, pressure_grid
from steadyhead.features.studies.schemas import StudyInputs


@dataclass(frozen=True)
class Computed:
    result: RunResult
    study_file: str
    pressures: bytes


def compute_run(content: bytes, inputs: StudyInputs, seconds: float, progress: Callable[[Progress], None]) -> Computed:
    progress(Progress(0.0, "Working out tank levels and pump states"))
    study, notes = build_study(content, inputs)
    found = recommend(study, seconds=seconds, progress=progress)
    with Project(study.model_text) as project:
        network = read_network(project)
    result = RunResult(
        today=describe_outcome(found.today, found.today, study, network, inputs, notes),
        proposed=describe_outcome(found.proposed, found.today, study, network, inputs, notes),
        changed=list(found.changed),
        seconds=found.seconds,
        timed_out=found.timed_out,
    )
    pressures = RunPressures.model_construct(
        today_m=pressure_grid(found.today), proposed_m=pressure_grid(found.proposed)
    )
    return Computed(result, study_to_toml(study, NETWORK_FILE), zlib.compress(pressures.model_dump_json().encode(), 3))
