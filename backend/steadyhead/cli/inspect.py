"""`steadyhead inspect`: what a file holds, and what is wrong with it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyhead.core.errors import InputError
from steadyhead.core.units import METRES_PER

if TYPE_CHECKING:
    from steadyhead.engines.inp.survey_types import Survey

METRES_PER_MILE = 1609.344
_SUMMARY_KEYS = ("title", "flow_units", "pressure_unit", "headloss", "duration_hours", "counts", "pipe_length_m")


def register(app: typer.Typer) -> None:
    app.command("inspect")(inspect)


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An EPANET model (.inp).", readable=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Check a model, and show what it holds and its pressures at time zero."""
    from steadyhead.engines.inp.document import MAX_BYTES
    from steadyhead.engines.inp.survey import survey_model

    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None
    survey = survey_model(data, str(file))
    if as_json:
        typer.echo(json.dumps(_as_json(survey), indent=1))
    else:
        _show(survey, file)


def _as_json(survey: "Survey") -> dict[str, object]:
    junctions = [node for node in survey.nodes if node.kind == "junction"]
    return {
        **{key: getattr(survey, key) for key in _SUMMARY_KEYS},
        "findings": [asdict(finding) for finding in survey.findings],
        "pressures_m": {node.id: survey.standing_pressures_m.get(node.id, node.pressure_m) for node in junctions},
        "unsupplied": [node.id for node in junctions if node.pressure_m is None],
    }


def _show(survey: "Survey", file: Path) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    # Ids, titles and comments are the user's text, never markup.
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(Text(survey.title or file.name, style="bold"))
    summary = Table.grid(padding=(0, 2))
    for heading, value in _summary(survey):
        summary.add_row(Text(heading, style="dim"), Text(value))
    console.print(summary)

    unit = survey.pressure_unit
    if prvs := [link for link in survey.links if link.kind == "PRV"]:
        valves = Table("PRV", f"Setting ({unit})", "Status", "Place", box=None, pad_edge=False)
        for link in prvs:
            status = "regulating" if link.status == "active" else f"held {link.status}"
            setting = f"{(link.setting_m or 0) / METRES_PER[unit]:g}"
            valves.add_row(Text(link.id), setting, status + (", controlled" * link.controlled), Text(link.label))
        console.print()
        console.print(valves)

    console.print()
    for finding in survey.findings:
        heading = finding.level.title() + (f" (line {finding.line})" if finding.line else "")
        style = "bold yellow" if finding.level == "warning" else "dim"
        console.print(Text.assemble((f"{heading}: ", style), finding.message), soft_wrap=True)
    if not survey.findings:
        console.print("No warnings.")


def _summary(survey: "Survey") -> list[tuple[str, str]]:
    counts, unit = survey.counts, survey.pressure_unit
    metres, length_unit = (METRES_PER_MILE, "miles") if survey.us_units else (1000, "km")
    rows = [
        ("Units", f"{survey.flow_units}, {unit}, {survey.headloss}"),
        ("Duration", f"{survey.duration_hours:g} hours"),
        ("Junctions", f"{counts['junctions']:,} ({counts['customers']:,} with a demand)"),
        ("Pipes", f"{counts['pipes']:,} ({survey.pipe_length_m / metres:,.1f} {length_unit})"),
        ("Valves", f"{counts['valves']:,} (PRVs: {counts['prvs']:,})"),
        *((name.title(), f"{counts[name]:,}") for name in ("reservoirs", "tanks", "pumps", "controls", "rules")),
    ]
    junctions = [node for node in survey.nodes if node.kind == "junction"]
    shown = [node for node in junctions if node.is_customer] or junctions
    if pressures := sorted((node.pressure_m, node.id) for node in shown if node.pressure_m is not None):
        where = "customers' " if counts["customers"] else ""
        for word, (pressure_m, name) in (("Lowest", pressures[0]), ("Highest", pressures[-1])):
            rows.append(
                (f"{word} {where}pressure", f"{pressure_m / METRES_PER[unit]:,.1f} {unit} at {name}, at time zero")
            )
    return rows
