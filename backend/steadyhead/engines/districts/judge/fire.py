"""Fire flow at the same hydrants, before and after."""

from dataclasses import replace

from steadyhead.core.words import counted
from steadyhead.engines.districts.design import Design
from steadyhead.engines.districts.judge.results import Change, FireFlow, Hydrant, change
from steadyhead.engines.districts.judge.side import Side
from steadyhead.engines.safety.judge import TODAY, Judge
from steadyhead.engines.study import safety
from steadyhead.engines.study.safety import SafetyLimits
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.wording import Wording

UNSOLVED = "EPANET found no solution with a fire here."


def fire_flow(sides: tuple[Side, Side], design: Design, limits: SafetyLimits, words: Wording) -> FireFlow:
    """Without hydrants in `limits`, they are those that are weakest today."""
    flow_m3s, needed_m = limits.fire_flow_m3s, limits.fire_pressure_m
    before, why = _residuals_m(sides[0], design, limits, words) if flow_m3s else ({}, "No fire flow is asked for.")
    if not before:
        return FireFlow(flow_m3s, needed_m, Change(None, None, why), ())
    after, _ = _residuals_m(
        sides[1], design, replace(limits, hydrants=tuple(safety.Hydrant(node, node) for node in before)), words
    )
    district = {junction: each.name for each in design.districts for junction in each.junctions}
    hydrants = tuple(Hydrant(node, district.get(node), change(before[node], after[node], UNSOLVED)) for node in before)
    failing = (sum(not _passes(left_m, needed_m) for left_m in side.values()) for side in (before, after))
    return FireFlow(flow_m3s, needed_m, Change(next(failing), next(failing)), hydrants)


def fire_warnings(fire: FireFlow, words: Wording) -> list[str]:
    lost = [
        each.node
        for each in fire.hydrants
        if _passes(each.residual_m.before, fire.needed_m) and not _passes(each.residual_m.after, fire.needed_m)
    ]
    if not lost:
        return []
    return [
        f"With the design, a fire flow of {words.flow(fire.flow_m3s)} would leave some customer less than "
        f"{words.pressure(fire.needed_m)} at {len(lost)} of {counted(len(fire.hydrants), 'junction')} tested where "
        f"today it does not, such as {words.node(lost[0])}. A wider margin or a higher minimum leaves more for a fire."
    ]


def _passes(left_m: float | None, needed_m: float) -> bool:
    return left_m is not None and left_m >= needed_m


def _residuals_m(
    side: Side, design: Design, limits: SafetyLimits, words: Wording
) -> tuple[dict[str, float | None], str]:
    averages = [each.scenario for each in design.conditions if each.level == "average"]
    study = replace(side.study, scenarios=(max(averages, key=lambda each: each.demand_factor),), safety=limits)
    with Simulator(study) as simulator, Judge(simulator, words) as judge:
        cover = judge.cover
        found = judge.fires(TODAY).residuals(cover.fires(cover.required_m3s, cover.every))
    return {
        hydrant.node: max(limits.fire_pressure_m + residual.spare_m, 0.0) if residual.solved else None
        for hydrant, residual in zip(cover.hydrants, found, strict=True)
    }, "No junction lies on a main."
