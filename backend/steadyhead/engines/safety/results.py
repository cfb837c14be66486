"""What the safety checks report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Verdict = Literal["passed", "warned", "failed", "skipped"]
CheckKey = Literal[
    "low-pressure",
    "high-pressure",
    "fire-flow",
    "tank-reserve",
    "tank-turnover",
    "water-age",
    "pump-energy",
    "cavitation",
    "parallel-valves",
    "idle-valves",
    "flow-caps",
    "robustness",
]


@dataclass(frozen=True)
class Place:
    """Where a check bites, for the map."""

    type: Literal["node", "link"]
    id: str
    verdict: Verdict
    detail: str  # such as "18.2 psi at 07:00"


@dataclass(frozen=True)
class Check:
    key: CheckKey
    title: str
    verdict: Verdict
    summary: str
    today_verdict: Verdict
    today_summary: str
    newly_failed: bool  # it fails where today's settings do not, so the plan cannot be the default
    places: tuple[Place, ...]  # the worst first
    worse: bool = False  # it fails at a further place, or by more, than with today's settings


@dataclass(frozen=True)
class TankDays:
    id: str
    full: tuple[float, ...]  # the share of its volume, at each whole hour from the start
    reserve_m: float
    reserve_full: float
    hours_to_reserve: float | None  # None if it stays above its reserve
    lowest_full: float  # these three are of the last day, when the levels have settled
    highest_full: float
    turnover: float
    goal_met: bool | None  # None if it has no goal


@dataclass(frozen=True)
class PointRange:
    node: str
    min_m: float | None
    max_m: float | None
    avg_m: float | None = None  # only on the last day


@dataclass(frozen=True)
class DaysResult:
    start_clock_s: int
    tanks: tuple[TankDays, ...]
    points: tuple[PointRange, ...]  # on the last day
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Running:
    """What a day of an operation comes to, from the run of days."""

    mean_pressure_m: float  # the average zone pressure
    highest_mean_pressure_m: float  # the same, at the hour when it is highest
    energy_kwh_a_day: float
    sources_m3_a_day: Mapping[str, float]  # by reservoir and well


@dataclass(frozen=True)
class SafetyReport:
    checks: tuple[Check, ...]
    days: DaysResult | None  # None where the model has no tanks
    robust_ranges: tuple[PointRange, ...]  # when demand, roughness and the settings are a little off
    running: Running | None = None  # None where the days could not be run, or the result is older than these figures
    today_running: Running | None = None

    @property
    def newly_failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.newly_failed)


@dataclass(frozen=True)
class Visit:
    link: str
    from_m: float
    to_m: float
    flowing: tuple[bool, ...]  # in each scenario, at this point of the order: whether the crew can set it
    caution: str  # why the state after this visit is not safe, or what the crew must know; else empty
