"""Steadyhead's answers to a case, from the functions that its jobs and routes call, with what each one claims."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import get_args

from benchmarks.claims.cases import Case
from benchmarks.claims.checker import Claim, Subject
from steadyhead.engines.recommend import recommend
from steadyhead.engines.safety.results import SafetyReport
from steadyhead.engines.study.wording import Wording
from steadyhead.features.changes.computing import Question, work_out
from steadyhead.features.engineering.kinds import Given
from steadyhead.features.runs.computing import compute_run
from steadyhead.features.studies import checking
from steadyhead.features.studies.assembly import build_study
from steadyhead.features.studies.exporting import simulated_model
from steadyhead.features.studies.schemas import Changes, Checked, StudyInputs

SEARCH_S = 120
CONTROL = "unchecked"
CHECKS: tuple[Subject, ...] = get_args(Subject)[3:]
NO_NEW_FAILURE = [Claim(check, against_today=True) for check in CHECKS]


@dataclass(frozen=True)
class Answer:
    file: bytes  # its export
    claims: list[Claim]
    today_file: bytes
    in_scenarios: bool = True  # whether it speaks of the case's scenarios too


def given_of(case: Case) -> Given:
    valves = [
        {"link": link, "name": link, "place": "", "status": "regulating", "reverse": False, "locked": False}
        | {"setting_m": setting_m, "min_m": 5.0, "max_m": 70.0, "step_m": 0.5}
        for link, setting_m in case.settings_m.items()
    ]
    inputs = {
        "model_number": 1,
        "units": {"pressure_unit": "psi" if case.us_units else "m", "length_unit": "m", "flow_unit": "L/s"},
        "valves": valves,
        "points": [{"node": goal.node, "name": goal.node} for goal in case.goals],
        "goals": {
            "lowest_pressure": case.lowest_pressure,
            "min_pressure_m": case.min_pressure_m,
            "goals": [{key: x for key, x in vars(goal).items() if key != "offset_m"} for goal in case.goals],
            "tanks": [{"tank": tank, "at_least": share} for tank, share in case.least_full.items()],
        },
        "scenarios": {
            "conditions": {"demand_factor": case.demand_factor, "source_offsets_m": {"R": case.source_offset_m}},
            "scenarios": [{"name": f"Row {place}", **vars(row)} for place, row in enumerate(case.scenarios)],
        },
        "situation": {"tank_levels_m": case.tank_levels_m, "closed_sources": case.wells_off},
        "safety": {"limits": {"fire_flow_m3s": case.fire_flow_m3s}, "reserves_m": case.reserves_m},
        "offsets": [{"node": goal.node, "offset_m": goal.offset_m} for goal in case.goals if goal.offset_m],
    }
    return Given(case.model, StudyInputs.model_validate(inputs), Wording(), case.start_clock_s)


def claims_of(report: SafetyReport) -> list[Claim]:
    claims = [Claim("goal", point.node) for point in report.goals if point.met]
    for tank in report.days.tanks if report.days else ():
        claims += [Claim("tank-goal", tank.id)] * bool(tank.goal_met) + [Claim("refills", tank.id)] * bool(tank.refills)
    for subject, check in ((subject, check) for check in report.checks for subject in CHECKS if check.key == subject):
        if check.verdict != "skipped" and not check.unknown and not check.newly_failed:
            claims.append(Claim(subject, against_today=check.verdict == "failed"))
    return claims


def with_settings(given: Given, settings_m: dict[str, float], claims: list[Claim]) -> Answer:
    today, plan = (simulated_model(given.content, given.inputs, Changes(settings_m=m)) for m in ({}, settings_m))
    return Answer(plan, list(dict.fromkeys(claims)), today)


def recommendation(case: Case, given: Given) -> Iterator[Answer]:
    """Every plan that the run shows. The chosen one promises no new failure, whatever its own report says."""
    advice = compute_run(given.content, given.inputs, given.wording, SEARCH_S, lambda _: None).result.advice
    assert advice
    for place, plan in enumerate(advice.plans):
        settings_m = {valve.link: valve.setting_m for valve in plan.outcome.valves}
        yield with_settings(given, settings_m, claims_of(plan.safety) + NO_NEW_FAILURE * (place == advice.chosen))


def what_if(case: Case, given: Given) -> Iterator[Answer]:
    checked = checking.check(given.wording, given.content, given.inputs, Changes(settings_m=case.tried_m))
    yield with_settings(given, case.tried_m, claims_of(Checked.model_validate_json(checked).safety))


def order(case: Case, given: Given) -> Iterator[Answer]:
    """Its forecast, and each state on the crew's way that carries no caution."""
    found = work_out(Question(given.content, given.wording, given.start_clock_s, given.inputs, None, case.tried_m))
    assert found.finished
    yield with_settings(given, case.tried_m, claims_of(found.finished.safety))
    settings_m: dict[str, float] = {}
    for link, guide in list(found.route.items())[:-1]:
        settings_m = settings_m | {link: case.tried_m[link]}
        if not guide.caution:
            yield with_settings(
                given, settings_m, [Claim(check, against_today=True) for check in ("low-pressure", "fire-flow")]
            )


def unchecked(case: Case, given: Given) -> Iterator[Answer]:
    """The bare search's plan, as though it had been called safe. This shows that the checker can fail."""
    found = recommend(build_study(given.content, given.inputs)[0])
    met = [Claim("goal", point.node) for point in found.proposed.points if point.miss_m < 0.05]
    yield with_settings(given, dict(found.proposed.settings_m), met + NO_NEW_FAILURE)


KINDS: dict[str, Callable[[Case, Given], Iterator[Answer]]] = {
    "recommendation": recommendation,
    "what-if": what_if,
    "order": order,
    CONTROL: unchecked,
}
