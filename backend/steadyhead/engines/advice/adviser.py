"""From a study to checked plans, stage by stage."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from steadyhead.engines.advice.plan import Plan, changed_valves, describe_plan, with_concessions
from steadyhead.engines.advice.stages import Stages
from steadyhead.engines.recommend import Progress, Recommendation, recommend
from steadyhead.engines.recommend.ladder import plans_by_visits
from steadyhead.engines.recommend.reasons import Influence, influence
from steadyhead.engines.safety.inspector import Inspector
from steadyhead.engines.safety.search import find_safe_plans
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.wording import Wording

MOST_SMALLER_PLANS = 6


@dataclass(frozen=True)
class Advice:
    today: Plan
    plans: tuple[Plan, ...]  # the fewest valves first
    chosen: Plan  # one of the plans, or today; it fails no check that today passes
    influences: tuple[Influence, ...]
    first: Recommendation  # the answer for the points alone, before any check
    seconds: float
    timed_out: bool


def advise(
    study: Study,
    wording: Wording,
    watched_nodes: Sequence[str] = (),
    *,
    seconds: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_first_answer: Callable[[Recommendation], None] | None = None,
) -> Advice:
    """`seconds` bounds the searches. The chosen plan is always checked, however long that takes."""
    stages = Stages(seconds, progress)
    for_tanks = any(tank.has_goal for tank in study.tanks)
    first = recommend(study, seconds=stages.allowed_s(0.5), progress=stages.begin(0, 0.25, "Trying settings in EPANET"))
    if on_first_answer and not for_tanks:  # it knows nothing of the tanks' goals, so it would mislead
        on_first_answer(first)

    candidates: list[Mapping[str, float]] = []
    if not for_tanks:
        report = stages.begin(0.25, 0.5, "Finding the best plan for fewer valves")
        smaller = plans_by_visits(study, first, most=MOST_SMALLER_PLANS, seconds=stages.allowed_s(0.3), progress=report)
        candidates = [*(plan.settings_m for plan in smaller), first.settings_m]

    with Simulator(study) as simulator, Inspector(simulator, wording, watched_nodes) as inspector:
        aim = "meets the tanks' goals" if for_tanks else "passes the safety checks"
        *safe_smaller, best_m = find_safe_plans(
            inspector,
            first.settings_m,
            alternatives=candidates[:-1],
            most_smaller=MOST_SMALLER_PLANS if for_tanks else 0,
            seconds=stages.allowed_s(0.7),
            progress=stages.begin(0.25 if for_tanks else 0.5, 0.8, f"Looking for a plan that {aim}"),
        )
        candidates += safe_smaller
        report = stages.begin(0.8, 1.0, "Checking each plan, and ordering the visits")
        today, chosen, plans = _describe_all(inspector, first, best_m, candidates, stages, report)
        nodes = list(dict.fromkeys([*(point.node for point in study.points), *watched_nodes]))
        influences = influence(simulator, chosen.evaluation.settings_m, nodes)
    return Advice(today, plans, chosen, influences, first, stages.elapsed_s, first.timed_out or stages.timed_out)


def _describe_all(
    inspector: Inspector,
    first: Recommendation,
    best_m: Mapping[str, float],
    others: Sequence[Mapping[str, float]],
    stages: Stages,
    report: Callable[[Progress], None],
) -> tuple[Plan, Plan, tuple[Plan, ...]]:
    simulator = inspector.simulator
    chosen = describe_plan(inspector, best_m, simulator.study.max_changes)
    if chosen.safety.newly_failed:  # the search ran out of time before it had checked its answer in full
        chosen = describe_plan(inspector, {})
    chosen = with_concessions(chosen, inspector, first.proposed)
    today = replace(describe_plan(inspector, {}, 0), reasons=()) if chosen.changed else chosen
    described = [chosen, today]
    for done, settings_m in enumerate(others):
        report(Progress(done / len(others), ""))
        is_new = all(changed_valves(plan.evaluation.settings_m, settings_m) for plan in described)
        if is_new and not stages.timed_out:
            described.append(describe_plan(inspector, settings_m, len(changed_valves(simulator.current_m, settings_m))))
    plans = sorted((plan for plan in described if plan.changed), key=lambda plan: len(plan.changed))
    return today, chosen, tuple(plans)
