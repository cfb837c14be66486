"""One solve of the coming hours. This calls EPANET, so it runs in a child process."""

from itertools import pairwise

from steadyhead.core.time import moment
from steadyhead.core.words import counted
from steadyhead.engines.recommend.effort import Progress
from steadyhead.engines.schedule import Schedule, find_schedule
from steadyhead.engines.schedule.sweep import NOTICEABLE_M
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording
from steadyhead.features.boundaries.computing import known
from steadyhead.features.engineering.kinds import Finished, Given, Report
from steadyhead.features.rolling.explaining import largest_jump, why_missed
from steadyhead.features.rolling.hours import coming_hours
from steadyhead.features.rolling.schemas import RollingRequest, RollingResult, RollingStep, RollingValve


def solve_coming_hours(given: Given, request: RollingRequest, progress: Report) -> Finished[RollingResult]:
    words = given.wording
    progress(Progress(0.0, "Bringing the model to the measured demand and levels"))
    hours = coming_hours(given, request)
    schedule = find_schedule(
        hours.study, carry_tanks=True, progress=lambda done, message: progress(Progress(0.1 + 0.9 * done, message))
    )
    rows = zip(schedule.steps, pairwise(request.edges_s), hours.demand_m3s, hours.openings, strict=True)
    result = RollingResult(
        valves=[
            RollingValve(link=valve.id, name=words.link(valve.id), today_m=valve.current_m or 0.0)
            for valve in hours.study.valves
        ],
        steps=[
            RollingStep(
                valid_from=moment(start_s),
                valid_until=moment(end_s),
                settings_m=step.settings_m,
                states=step.states,
                boundary_opening=opening,
                demand_m3s=known(demand_m3s),
                mean_pressure_m=known(step.mean_pressure_m),
                lowest_customer_m=known(step.lowest_pressure_m),
                tank_levels_m=dict(step.scenario.tank_levels_m),
            )
            for step, (start_s, end_s), demand_m3s, opening in rows
        ],
        demand_basis=hours.basis,
        mean_pressure_m=known(schedule.mean_pressure_m),
        today_pressure_m=known(schedule.today_mean_pressure_m),
        withheld_because=[*_unmeasured(request), *hours.doubts, *_unsound(schedule)],
        limits_missed=_limits_missed(hours.study, schedule, words),
        notes=[*hours.notes, *schedule.notes, *_notes(request, schedule, words), *largest_jump(schedule, words)],
    )
    return Finished(result, _headline(result, words))


def _unmeasured(request: RollingRequest) -> list[str]:
    demand, reasons = request.demand, []
    if demand.state == "no-sensor":
        reasons.append("No flow meter is tied to an inlet, so the demand is not measured.")
    elif demand.waiting_for:
        reasons.append(f"The demand is not known: there is no fresh reading from {', '.join(demand.waiting_for)}.")
    elif demand.state != "fresh":
        reasons.append("The demand is not known: the last hour's readings have too many gaps.")
    if late := [level.name for level in request.levels if level.state in ("stale", "missing")]:
        reasons.append(f"There is no fresh level for {', '.join(late)}.")
    return reasons


def _unsound(schedule: Schedule) -> list[str]:
    if unsolved := [step.scenario.name for step in schedule.steps if not step.solved]:
        return [f"EPANET found no solution at {counted(len(unsolved), 'step')}, the first at {unsolved[0]}."]
    if schedule.day and not schedule.day.is_safe:
        return ["The settings do not hold in one simulation of all these hours.", *schedule.day.notes]
    return []


def _notes(request: RollingRequest, schedule: Schedule, words: Wording) -> list[str]:
    notes, floor_m = [], request.settings.floor_m
    if unmeasured := [level.name for level in request.levels if level.state == "no-sensor"]:
        notes.append(
            f"No logger measures the level of {', '.join(unmeasured)}. The model's usual level is taken, and water "
            "that goes into storage there counts as demand."
        )
    if any(step.lowest_pressure_m < floor_m - NOTICEABLE_M for step in schedule.steps):
        notes.append(
            f"With today's settings, some customers would be below {words.pressure(floor_m)} in these hours. "
            "They keep at least that pressure, and are not raised to the floor."
        )
    if schedule.day and schedule.day.holds:
        notes += schedule.day.notes
    return notes


def _limits_missed(study: Study, schedule: Schedule, words: Wording) -> list[str]:
    day = schedule.day
    return [*day.notes, *why_missed(study, schedule, words)] if day and day.is_safe and not day.holds else []


def _headline(result: RollingResult, words: Wording) -> str:
    if result.withheld_because:
        return f"Not offered. {result.withheld_because[0]}"
    now_m, today_m = result.mean_pressure_m or 0.0, result.today_pressure_m or 0.0
    return (
        f"The mean pressure would be {words.pressure(now_m)}, against {words.pressure(today_m)} with today's settings."
        + (" Not every limit is kept." if result.limits_missed else "")
    )
