"""A forecast against the goals, in sentences."""

from calendar import month_name
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import Literal

from steadyhead.core.words import counted
from steadyhead.engines.safety.results import DaysResult, TankDays
from steadyhead.engines.safety.robustness import VISIBLE_M
from steadyhead.engines.safety.tank_history import GOAL_ROUNDING
from steadyhead.engines.study.wording import Wording
from steadyhead.features.goals.schemas import GoalTable, TankGoal
from steadyhead.features.scenarios.schemas import ScenarioRow
from steadyhead.features.studies.schemas import Outcome, PointOutcome, StudyInputs
from steadyhead.features.watch.schemas import Forecast

# As the pages judge a point.
LIMIT_TOLERANCE_M = 0.05
TARGET_TOLERANCE_M = 0.35


@dataclass(frozen=True)
class Miss:
    sentence: str
    side: Literal["low", "high"] = "low"
    by_m: float = float("inf")


@dataclass(frozen=True)
class Verdict:
    headline: str
    misses: list[Miss]
    notes: list[str]
    outcome: Outcome


def has_standing_goals(goals: GoalTable) -> bool:
    """A relative target asks for a change from today, so today's settings would miss it for ever."""
    return (
        any(tank.is_set for tank in goals.tanks)
        or any(
            goal.has_limit or (goal.has_target and not goal.relative and not goals.lowest_pressure)
            for goal in goals.goals
        )
        or (goals.lowest_pressure and goals.min_pressure_m is not None)
    )


def judge(forecast: Forecast, inputs: StudyInputs, month: date, words: Wording) -> Verdict:
    outcome, days = forecast.outcome, forecast.days
    relative = {goal.node for goal in inputs.goals.goals if goal.relative and goal.has_target}
    settled = [_with_last_day(point, days) for point in outcome.points]
    points = []
    for point, widened in zip(outcome.points, settled, strict=True):
        misses = _past_limits(point, widened, inputs.scenarios.scenarios, words)
        if misses := misses + ([] if point.node in relative else _off_targets(point, words)):
            points.append(max(misses, key=lambda miss: miss.by_m))
    tank_goals = {goal.tank: goal for goal in inputs.goals.tanks}
    tanks = [_at_tank(t, tank_goals[t.id], words) for t in (days.tanks if days else ()) if t.goal_met is False]
    floor = _at_customers(outcome, words)
    places = [counted(len(found), noun) for found, noun in ((points, "point"), (tanks, "tank")) if found]
    name = month_name[month.month]
    if places:
        headline = f"In {name}, today's settings will miss the goals at {' and '.join(places)}"
    elif floor:
        headline = f"In {name}, today's settings will leave customers short of pressure"
    else:
        headline = f"In {name}, today's settings should meet the goals"
    notes = [*outcome.problems, *outcome.notes]
    if relative:
        notes.append("Targets that are relative to today ask for a change, so the watch does not judge them.")
    if days and not days.tanks:
        notes += [*days.notes, "So the tanks were not judged, nor the pressures once they have settled."]
    return Verdict(
        headline,
        [*floor, *sorted(points, key=lambda miss: -miss.by_m), *tanks],
        notes,
        outcome.model_copy(update={"points": settled}),
    )


def _with_last_day(point: PointOutcome, days: DaysResult | None) -> PointOutcome:
    """The scenarios have the first day's tank levels. Over a season the tanks settle elsewhere, as do the pressures."""
    seen = next((seen for seen in (days.points if days else ()) if seen.node == point.node), None)
    if seen is None or seen.min_m is None or seen.max_m is None or point.min_m is None or point.max_m is None:
        return point
    lowest_m = seen.min_m if seen.min_m < point.min_m - VISIBLE_M else point.min_m
    highest_m = seen.max_m if seen.max_m > point.max_m + VISIBLE_M else point.max_m
    return point.model_copy(update={"min_m": lowest_m, "max_m": highest_m})


def _past_limits(point: PointOutcome, settled: PointOutcome, rows: list[ScenarioRow], words: Wording) -> list[Miss]:
    misses = []
    for sign, first_m, value_m, limit_m in (
        (-1, point.min_m, settled.min_m, point.at_least_m),
        (1, point.max_m, settled.max_m, point.at_most_m),
    ):
        if limit_m is None:
            continue
        if value_m is None:
            return [Miss(f"{point.name} has no water.")]
        if (by_m := sign * (value_m - limit_m)) <= (LIMIT_TOLERANCE_M if value_m == first_m else VISIBLE_M):
            continue
        moves, way = ("rises", "above") if sign > 0 else ("falls", "below")
        worst, limit = f"{moves} to {words.pressure(value_m)}", f"{way} its limit of {words.pressure(limit_m)}"
        past = [m is not None and sign * (m - limit_m) > LIMIT_TOLERANCE_M for m in point.pressure_m]
        if value_m != first_m and not any(past):
            sentence = f"{point.name} {worst}, {limit}, once the tanks have settled."
        else:
            share = sum(row.weight for row in compress(rows, past)) / sum(row.weight for row in rows)
            sentence = f"{point.name} is {limit} {_how_often(share, value_m != first_m, words)}, and {worst}."
        misses.append(Miss(sentence, "high" if sign > 0 else "low", by_m))
    return misses


def _off_targets(point: PointOutcome, words: Wording) -> list[Miss]:
    misses = []
    for what, value_m, target_m in (
        ("minimum", point.min_m, point.target_min_m),
        ("average", point.avg_m, point.target_avg_m),
        ("maximum", point.max_m, point.target_max_m),
    ):
        if target_m is None:
            continue
        if value_m is None:
            return [Miss(f"{point.name} has no water.")]
        if abs(value_m - target_m) > TARGET_TOLERANCE_M:
            reached, target = words.pressure(value_m), words.pressure(target_m)
            sentence = f"The {what} at {point.name} is {reached}, against a target of {target}."
            misses.append(Miss(sentence, "high" if value_m > target_m else "low", abs(value_m - target_m)))
    return misses


def _how_often(share: float, worsens: bool, words: Wording) -> str:
    """The share is the first day's, so it is a least figure where the settling tanks make things worse."""
    if share < 0.01:
        return "in the most extreme hours"
    if share > 0.995:
        return "all the time"
    return f"{'at least' if worsens else 'about'} {words.share(share)} of the time"


def _at_customers(outcome: Outcome, words: Wording) -> list[Miss]:
    if not outcome.customers_below_floor or outcome.floor_m is None:
        return []
    junctions = counted(outcome.customers_below_floor, "junction")
    sentence = f"Customers at {junctions} fall below {words.pressure(outcome.floor_m)}"
    if (lowest := outcome.lowest_customer) and lowest.pressure_m < outcome.floor_m:
        sentence += f", down to {words.pressure(lowest.pressure_m)} at {words.node(lowest.node)}"
    return [Miss(f"{sentence}.")]


def _at_tank(tank: TankDays, goal: TankGoal, words: Wording) -> Miss:
    name, share = words.node(tank.id), words.share
    if goal.at_least is not None and tank.lowest_full < goal.at_least - GOAL_ROUNDING:
        return Miss(f"{name} falls to {share(tank.lowest_full)} full, against a goal of {share(goal.at_least)}.")
    if goal.at_most is not None and tank.highest_full > goal.at_most + GOAL_ROUNDING:
        return Miss(f"{name} rises to {share(tank.highest_full)} full, against {share(goal.at_most)} at most.", "high")
    if goal.turnover is not None and tank.turnover < goal.turnover - GOAL_ROUNDING:
        return Miss(f"{name} exchanges {share(tank.turnover)} of its water a day, against {share(goal.turnover)}.")
    return Miss(f"{name} is heading out of the range of its goal.")
