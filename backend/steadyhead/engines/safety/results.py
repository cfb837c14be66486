"""What the judge reports. It is stored, so a new field needs a default that says "unknown"."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Verdict = Literal["passed", "warned", "failed", "skipped"]
Standing = Literal["unsafe", "waived", "no-worse", "unproved", "safe"]
CheckKey = Literal[
    "low-pressure",
    "minimum-pressure",
    "unmet-demand",
    "high-pressure",
    "fire-flow",
    "tank-reserve",
    "tank-spill",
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
    unknown: bool = False  # it applies, but could not be worked out in full
    waived: int = 0  # the places that would newly fail, but for their waivers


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
    refills: bool | None = None  # it comes back to the level at which it started, and is not falling
    spill_m3_a_day: float | None = None
    empty_full: float = 0.0  # the share below its lowest level, which it cannot give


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
class PointVerdict:
    """Pressures and goals are at the gauge, and targets are absolute."""

    node: str
    met: bool | None  # None with no goal, or where `note` says why it is not known
    miss_m: float | None  # from the goal that it misses most, and negative if too low; None with no goal
    note: str  # when it misses, such as "at 07:00 on day 3"
    min_m: float | None  # the figures that the verdict rests on; None with no water
    avg_m: float | None
    max_m: float | None
    target_min_m: float | None
    target_avg_m: float | None
    target_max_m: float | None
    at_least_m: float | None
    at_most_m: float | None
    offset_m: float
    pressure_m: tuple[float | None, ...]  # in each scenario, at today's tank levels


@dataclass(frozen=True)
class HydrantFlow:
    id: str
    node: str
    required_m3s: float
    least_m3s: float  # what a plan must leave it
    today_m3s: float  # the available flow, up to 1 m³/s
    plan_m3s: float
    limited_at: str  # the node that is first to fall to the fire pressure
    newly_failed: bool
    waived: bool
    waiver_m3s: float  # what a waiver must accept for this plan: its flow alone, if only that newly fails
    # What it could give before its own pressure ran out. That is more where a customer elsewhere limits it.
    alone_today_m3s: float
    alone_plan_m3s: float


@dataclass(frozen=True)
class Running:
    """What the network does on an average day, once the tanks have settled."""

    mean_pressure_m: float  # the average zone pressure
    highest_mean_pressure_m: float  # the same, at the moment when it is highest
    energy_kwh_a_day: float
    sources_m3_a_day: Mapping[str, float]  # by reservoir and well


@dataclass(frozen=True)
class SafetyReport:
    checks: tuple[Check, ...]
    days: DaysResult | None  # None where the model has no tanks
    robust_ranges: tuple[PointRange, ...]  # when demand, roughness and the settings are a little off
    goals: tuple[PointVerdict, ...] = ()
    running: Running | None = None
    today_running: Running | None = None
    # These two follow from the checks. "Safe" is said only where none fails and none is unknown.
    standing: Standing = "unproved"
    headline: str = ""  # the worst finding first

    def __post_init__(self) -> None:
        groups: dict[str, list[str]] = {}
        for check in self.checks:
            groups.setdefault(_group_of(check), []).append(check.title.lower())
        worst = next((group for group in HEADINGS if group in groups), "")
        sentences = [f"{group}: {', '.join(groups[group])}." for group in HEADINGS if group in groups]
        standing = HEADINGS.get(worst, "safe")
        if standing == "no-worse" and any(check.unknown and check.key not in ONLY_WARN for check in self.checks):
            standing = "unproved"
        # The release that lacked this check tried a sample of the hydrants, so its passes prove nothing.
        if self.checks and all(check.key != "tank-spill" for check in self.checks):
            standing = "unsafe" if standing == "unsafe" else "unproved"
            sentences.insert(0, "Checked by an earlier method.")
        object.__setattr__(self, "standing", standing)
        object.__setattr__(self, "headline", " ".join(["No check fails."] * (standing == "safe") + sentences))

    @property
    def newly_failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.newly_failed)

    @property
    def goals_met(self) -> bool:
        """Those of the points and of the tanks. Never where the days gave no levels."""
        points = all(point.met or (point.miss_m is None and not point.note) for point in self.goals)
        tanks = self.days is None or (self.days.tanks and all(tank.goal_met is not False for tank in self.days.tanks))
        return points and bool(tanks)


ONLY_WARN = ("tank-turnover", "water-age", "pump-energy", "parallel-valves", "idle-valves", "robustness")
HEADINGS: dict[str, Standing] = {
    "Newly fails": "unsafe",
    "Worse than today, under waivers": "waived",
    "Fails, as it does today": "no-worse",
    "Could not be checked": "unproved",
    "Newly warns": "safe",
    "Warns, as it does today": "safe",
}


def _group_of(check: Check) -> str:
    newly_fails, waived, still_fails, unchecked, newly_warns, still_warns = HEADINGS
    if check.verdict == "failed":
        return newly_fails if check.newly_failed else waived if check.waived else still_fails
    if check.unknown:
        return unchecked
    return (
        "" if check.verdict != "warned" else still_warns if check.today_verdict in ("warned", "failed") else newly_warns
    )


@dataclass(frozen=True)
class Visit:
    link: str
    from_m: float
    to_m: float
    flowing: tuple[bool, ...]  # in each scenario, at this point of the order: whether the crew can set it
    caution: str  # why the state after this visit is not safe, or what the crew must know; else empty
