"""What `--checks` adds to the study commands' tables."""

from typing import TYPE_CHECKING

from steadyhead.cli import output
from steadyhead.cli.terminal import say
from steadyhead.core.units import METRES_PER

if TYPE_CHECKING:
    from steadyhead.library.results import Evaluation, Recommendation

MOST_SCENARIOS_NAMED = 6


def print_checks(result: "Evaluation", scenarios: list[str]) -> None:
    if result.safety is None:
        return
    checks = [[check.title, check.today_verdict, check.verdict, check.summary] for check in result.safety.checks]
    output.print_table("Safety checks", ["Check", "Today", "Result", "Finding"], checks, figures=False)
    if days := result.safety.days:
        tanks = [
            [
                tank.id,
                f"{tank.lowest_full:.0%} to {tank.highest_full:.0%}",
                f"{tank.turnover:.0%}",
                "never" if tank.hours_to_reserve is None else f"in {tank.hours_to_reserve:.0f} h",
                {None: "", True: "met", False: "missed"}[tank.goal_met],
            ]
            for tank in days.tanks
        ]
        output.print_table("Tanks, on the last day", ["Tank", "Full", "Turnover", "At its reserve", "Goal"], tanks)
    unit = result.unit
    visits = [
        [
            f"{place}. {visit.link}",
            " → ".join(output.number(metres / METRES_PER[unit], unit) for metres in (visit.from_m, visit.to_m)),
            _when(visit.flowing, scenarios),
            visit.caution,
        ]
        for place, visit in enumerate(result.visits, start=1)
    ]
    output.print_table("Order of visits", ["Valve", f"Set ({unit})", "It flows", "Caution"], visits, figures=False)
    for reason in result.reasons:
        say(f"{reason.node}: {reason.text}")


def print_plans(result: "Recommendation", score_name: str) -> None:
    rows = []
    for plan in result.plans:
        failed = [check.title for check in plan.safety.newly_failed] if plan.safety else []
        verdict = "recommended" if plan.settings == result.settings else f"fails: {', '.join(failed)}" if failed else ""
        valves = ", ".join(visit.link for visit in plan.visits)
        rows.append([str(len(plan.visits)), valves, output.number(plan.objective, plan.unit), verdict])
    headers = ["Visits", "Valves", f"{score_name} ({result.unit})", ""]
    output.print_table("The best plan found for each number of valves", headers, rows, figures=False)


def _when(flowing: tuple[bool, ...], scenarios: list[str]) -> str:
    named = {
        state: [name for name, flows in zip(scenarios, flowing, strict=True) if flows == state]
        for state in (True, False)
    }
    if not named[False] or not named[True]:
        return "always" if named[True] else "never"
    if len(named[False]) <= min(len(named[True]), MOST_SCENARIOS_NAMED):
        return f"except in {', '.join(named[False])}"
    return f"in {', '.join(named[True])}"
