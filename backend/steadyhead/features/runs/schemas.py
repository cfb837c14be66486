from datetime import datetime
from typing import Literal

from pydantic import Field

from steadyhead.features.fields import RowId, Schema
from steadyhead.features.studies.schemas import Outcome, PressureGrid, StudyInputs

RunStatus = Literal["queued", "running", "done", "failed", "cancelled"]
InputPart = Literal["model", "valves", "goals", "scenarios"]


class RunIn(Schema):
    goal_set_id: RowId | None = Field(None, description="By default, the first.")
    seconds: float = Field(120, ge=1, le=3600, description="A ceiling: the best answer by then is kept.")


class RunResult(Schema):
    today: Outcome
    proposed: Outcome
    changed: list[str]
    seconds: float
    timed_out: bool


class RunPressures(Schema):
    today_m: PressureGrid
    proposed_m: PressureGrid


class RunSummary(Schema):
    id: int
    status: RunStatus
    progress: float
    message: str
    goal_set_id: int | None
    goal_set_name: str
    scenario_set_name: str
    created_by: str
    created_at: datetime
    changed_since: list[InputPart] = Field(description="What has changed since; the run is then out of date.")
    valves_changed: int | None
    worst_miss_m: float | None


class RunOut(RunSummary):
    code_version: str
    inputs: StudyInputs
    result: RunResult | None
