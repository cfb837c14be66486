"""One set of settings, with its checks, its order of visits and its reasons."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from steadyhead.engines.recommend.limits import SAME_SETTING_M
from steadyhead.engines.recommend.ranking import MEASURABLE_M
from steadyhead.engines.recommend.reasons import Reason, explain
from steadyhead.engines.safety.inspector import Inspector
from steadyhead.engines.safety.results import SafetyReport, Visit
from steadyhead.engines.safety.visits import order_visits
from steadyhead.engines.study.evaluation import Evaluation


@dataclass(frozen=True)
class Concession:
    """A reason that lies outside the scenarios: a goal was given up for a safety check, or for a tank."""

    node: str
    kind: Literal["safety", "tank-goal"]
    text: str
    nodes: tuple[str, ...]
    links: tuple[str, ...]


@dataclass(frozen=True)
class Plan:
    evaluation: Evaluation
    changed: tuple[str, ...]
    safety: SafetyReport
    visits: tuple[Visit, ...]
    reasons: tuple[Reason | Concession, ...]


def changed_valves(from_m: Mapping[str, float], to_m: Mapping[str, float]) -> tuple[str, ...]:
    return tuple(name for name, now_m in from_m.items() if abs(to_m.get(name, now_m) - now_m) > SAME_SETTING_M)


def describe_plan(inspector: Inspector, settings_m: Mapping[str, float], max_changes: int | None = None) -> Plan:
    simulator = inspector.simulator
    evaluation, changed = simulator.evaluate(settings_m), changed_valves(simulator.current_m, settings_m)
    visits = order_visits(inspector, evaluation.settings_m) if changed else ()
    reasons = explain(simulator, evaluation, inspector.wording, max_changes=max_changes)
    return Plan(evaluation, changed, inspector.check(settings_m), visits, reasons)


def with_concessions(plan: Plan, inspector: Inspector, unchecked: Evaluation) -> Plan:
    """`unchecked` is the best answer for the points alone. Where it does better, say why it was not taken."""
    study, words = inspector.simulator.study, inspector.wording
    pairs = zip(plan.evaluation.points, unchecked.points, strict=True)
    given_up = [ours.node for ours, best in pairs if ours.miss_m - best.miss_m >= MEASURABLE_M]
    is_higher = study.objective != "goals" and plan.evaluation.score_m - unchecked.score_m >= MEASURABLE_M
    if not given_up and not is_higher:
        return plan
    if tanks := tuple(tank.id for tank in study.tanks if tank.has_goal):
        text = (
            f"The tank goals come first ({', '.join(map(words.node, tanks))}), and the best plan for them costs this."
        )
        cause = Concession(tanks[0], "tank-goal", text, tanks, ())
    elif failed := inspector.check(unchecked.settings_m).newly_failed:
        check = failed[0]
        nodes, links = (tuple(p.id for p in check.places[:3] if p.type == kind) for kind in ("node", "link"))
        network = inspector.simulator.network
        place = (*nodes, *(network.node_ids[network.end[network.link_index[link]]] for link in links), "")[0]
        text = f"The plan that does better here fails a safety check. {check.title}: {check.summary}"
        cause = Concession(place, "safety", text, nodes, links)
    else:
        return plan
    concessions = [replace(cause, node=node) for node in given_up] or [cause]
    others = [reason for reason in plan.reasons if reason.node not in given_up and reason.kind != "unknown"]
    return replace(plan, reasons=(*concessions, *others))
