"""`steadyhead evaluate`: the pressures and score of given settings."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from steadyhead.cli import checks_output, output
from steadyhead.cli.terminal import say
from steadyhead.core.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(evaluate)


def evaluate(
    study: Annotated[Path, typer.Argument(help="The study file (.toml).", show_default=False)],
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="VALVE=X", help="Try a setting, in the study's unit. Repeat for more valves."),
    ] = None,
    checks: Annotated[bool, typer.Option(help="Also run the safety checks.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Simulate today's settings, or others, and compare the pressures with the goals."""
    from steadyhead import library

    settings = _parse_assignments(assignments or [])
    loaded = library.load_study(study)
    try:
        result = library.evaluate(loaded, settings, checks=checks)
    except InputError as error:
        raise InputError(f"{study}: --set: {error}") from error
    output.print_warnings(result)
    if as_json:
        output.print_json(asdict(result))
        return
    unit = result.unit
    valves = [[name, output.number(setting, unit)] for name, setting in result.settings.items()]
    output.print_table(f"Valves ({unit})", ["Valve", "Setting"], valves)
    points = [
        [node, output.goals(point, unit), output.pressures(point, unit), output.number(point.miss, unit)]
        for node, point in result.points.items()
    ]
    output.print_table(f"Points ({unit})", ["Point", "Goal", "Min / avg / max", "Miss"], points)
    checks_output.print_checks(result, [scenario.name for scenario in loaded.scenarios])
    if result.safety:
        say(result.safety.headline)
    say(f"{output.score_name(loaded.objective)}: {output.number(result.objective, unit)} {unit}")


def _parse_assignments(assignments: list[str]) -> dict[str, float]:
    settings: dict[str, float] = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.rpartition("="))
        if not name:
            raise InputError(f'--set "{assignment}": write it as VALVE=X, such as PRV-1=42.5.')
        if name in settings:
            raise InputError(f'--set: "{name}" is given twice.')
        try:
            settings[name] = float(value)
        except ValueError:
            raise InputError(f'--set "{assignment}": "{value}" is not a number such as 42.5.') from None
    return settings
