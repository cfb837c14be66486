"""`steadyhead schedule`: settings for each of a study's scenarios."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyhead.cli import output
from steadyhead.cli.checks_output import UNCHECKED, print_safety
from steadyhead.cli.terminal import say

if TYPE_CHECKING:
    from steadyhead.library.schedules import Schedule, Step

VALVES_IN_A_TABLE = 5
STANDINGS = {
    "holds": "The schedule holds: no check fails, the goals are met, and any tanks refill.",
    "waived": "Some hydrants give less than today, under their waivers.",
    "no-worse": "No check fails that passes today, but not everything holds.",
    "unproved": "The schedule could not be checked in full.",
    "worse": "The schedule is worse than today's settings.",
}


def register(app: typer.Typer) -> None:
    app.command()(schedule)


def schedule(
    study: Annotated[Path, typer.Argument(help="The study file (.toml).", show_default=False)],
    carry_tanks: Annotated[
        bool, typer.Option("--carry-tanks", help="Start each step from the tank levels that the one before left.")
    ] = False,
    checks: Annotated[
        bool, typer.Option(help="Pass the safety checks. Without them, only the study's own limits are obeyed.")
    ] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find settings for each time step that keep the average pressure least, and pass the safety checks."""
    from steadyhead import library

    loaded = library.load_study(study)
    with output.progress_bar() as progress:
        result = library.schedule(loaded, carry_tanks=carry_tanks, progress=progress, checks=checks)
    findings = result.findings if checks else (UNCHECKED,)
    for problem in (*result.problems, *(findings if as_json else ())):
        say(f"Warning: {problem}", err=True)
    if as_json:
        output.print_json(asdict(result))
        return
    _print_steps(result)
    if result.safety:
        print_safety(result.safety, result.unit)
    say(" ".join([*filter(None, [STANDINGS.get(result.standing)]), *findings]))
    scores = {"Average pressure": (result.today_mean_pressure, result.mean_pressure)}
    scores[output.score_name(loaded.objective)] = result.today_objective, result.objective
    for name, values in scores.items():
        before, after = (f"{output.number(value, result.unit)} {result.unit}" for value in values)
        say(f"{name}: {before} now, {after} with the schedule.")
    say(f"{result.solver_note} It took {result.seconds:.1f} s.")


def _print_steps(result: "Schedule") -> None:
    unit, steps, valves = result.unit, result.schedule, list(result.schedule[0].settings)

    def setting(step: "Step", valve: str) -> str:
        state = {"closed": "shut ", "open": "open "}.get(step.states.get(valve, ""), "")
        return state + output.number(step.settings[valve], unit)

    for first in range(0, len(valves), VALVES_IN_A_TABLE):
        shown = valves[first : first + VALVES_IN_A_TABLE]
        rows = [[step.name, *(setting(step, valve) for valve in shown)] for step in steps]
        output.print_table(f"Settings ({unit})", ["Step", *shown], rows)
    pressures = [
        [
            step.name,
            *(output.number(p, unit) for p in (step.today_mean_pressure, step.mean_pressure, step.lowest_pressure)),
            step.lowest_node or "–",
            "" if step.holds else "BREAKS A LIMIT" if step.states else "UNSOLVED",
        ]
        for step in steps
    ]
    output.print_table(f"Pressure ({unit})", ["Step", "Average now", "Average", "Lowest", "At", ""], pressures)
