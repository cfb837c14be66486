"""A study: everything that one recommendation needs. Pressures are in metres, whatever the file's unit."""

from dataclasses import dataclass, field
from typing import Literal

from steadyhead.core.units import FlowUnit, LengthUnit, PressureUnit
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.study.safety import Days, SafetyLimits, Tank

Priority = Literal["low", "regular", "high"]
Purpose = Literal["hold", "reduce-pressure", "turn-over-tank", "raise-pressure", "fill-tank"]
Objective = Literal["goals", "mean-pressure"]


@dataclass(frozen=True)
class Valve:
    id: str
    min_m: float
    max_m: float
    step_m: float | None = None
    current_m: float | None = None  # the model's setting, if not given
    locked: bool = False
    max_change_m: float | None = None  # from today's setting, up or down
    name: str | None = None


@dataclass(frozen=True)
class Point:
    node: str
    min_m: float | None = None
    avg_m: float | None = None
    max_m: float | None = None
    at_least_m: float | None = None
    at_most_m: float | None = None
    priority: Priority = "regular"
    purpose: Purpose = "hold"
    relative: bool = False
    name: str | None = None


@dataclass(frozen=True)
class FlowCap:
    """It holds in every scenario, whichever way the water runs."""

    link: str
    max_flow_m3s: float


@dataclass(frozen=True)
class Study:
    model_text: str = field(repr=False)  # a cleaned .inp
    valves: tuple[Valve, ...]
    scenarios: tuple[Scenario, ...]
    points: tuple[Point, ...] = ()
    objective: Objective = "goals"
    min_pressure_m: float | None = None
    max_changes: int | None = None
    pressure_unit: PressureUnit = "m"
    length_unit: LengthUnit = "m"
    flow_unit: FlowUnit = "L/s"
    flow_caps: tuple[FlowCap, ...] = ()
    safety: SafetyLimits = field(default_factory=SafetyLimits)
    tanks: tuple[Tank, ...] = ()
    days: Days | None = None
