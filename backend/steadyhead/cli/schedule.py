"""`steadyhead schedule`: settings for each of a study's scenarios."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyhead.cli import output
from steadyhead.cli.terminal import say

if TYPE_CHECKING:
    from steadyhead.library.schedules import Day, Schedule, Step

VALVES_IN_A_TABLE = 5


def register(app: typer.Typer) -> None:
    app.command()(schedule)


def schedule(
    study: Annotated[Path, typer.Argument(help="The study file (.toml).", show_default=False)],
    carry_tanks: Annotated[
        bool, typer.Option("--carry-tanks", help="Start each step from the tank levels that the one before left.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find settings for each time step that keep the average pressure least, checked in EPANET."""
    from steadyhead import library

    loaded = library.load_study(study)
    with output.progress_bar() as progress:
        result = library.schedule(loaded, carry_tanks=carry_tanks, progress=progress)
    day_problems = result.day.problems if result.day else ()
    if result.day and not result.day.holds and not carry_tanks:
        day_problems += ("With --carry-tanks, the settings are adjusted to what happens through the day.",)
    for problem in (*result.problems, *day_problems):
        say(f"Warning: {problem}", err=True)
    if as_json:
        output.print_json(asdict(result))
        return
    _print_steps(result)
    if result.day:
        _print_day(result.day, result)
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
            "kept" if step.holds else "BROKEN" if step.states else "UNSOLVED",
        ]
        for step in steps
    ]
    output.print_table(f"Pressure ({unit})", ["Step", "Average now", "Average", "Lowest", "At", "Limits"], pressures)


def _print_day(day: "Day", result: "Schedule") -> None:
    unit = result.length_unit
    rows = [
        [
            name,
            output.number(tank.levels[0], unit),
            *(output.number(min(levels), unit) for levels in (tank.today_levels, tank.levels)),
            *(output.number(levels[-1], unit) for levels in (tank.today_levels, tank.levels)),
        ]
        for name, tank in day.tanks.items()
        if tank.levels and tank.today_levels
    ]
    output.print_table(f"Tank levels ({unit})", ["Tank", "Start", "Lowest now", "Lowest", "End now", "End"], rows)
    lowest = f"{output.number(day.lowest_pressure, result.unit)} {result.unit}"
    verdict = "holds" if day.holds else "does not hold"
    say(f"In one simulation of the whole day the schedule {verdict}. The lowest customer has {lowest}.")
