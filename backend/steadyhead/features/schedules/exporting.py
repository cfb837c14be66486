"""An option's settings as a table, and as controls in the user's own model."""

import csv
import io
from dataclasses import replace

from steadyhead.core.spreadsheets import as_text
from steadyhead.core.units import M3S_PER, METRES_PER
from steadyhead.engines.hydraulics.scenario import Conditions, LinkStatus
from steadyhead.engines.inp.as_simulated import as_simulated
from steadyhead.engines.inp.editor import ClockControl, edit_model
from steadyhead.features.boundaries.day import clock_text
from steadyhead.features.networks.models import Network
from steadyhead.features.schedules.schemas import ScheduleOption, ValveScheduleResult
from steadyhead.features.studies.assembly import model_edits
from steadyhead.features.studies.schemas import Changes, StudyInputs


def settings_csv(result: ValveScheduleResult, option: ScheduleOption, network: Network) -> bytes:
    """A row for each valve and period, or for each point of a valve's curve."""
    text, periods = io.StringIO(), option.periods
    table = csv.writer(text)
    when = [f"Flow ({network.flow_unit})"] if option.curves else ["From", "Until"]
    table.writerow(["Valve", "Link", *when, f"Setting ({network.pressure_unit})"])
    for place, valve in enumerate(result.valves):
        if option.curves:
            flows = [[f"{flow / M3S_PER[network.flow_unit]:.2f}"] for flow in option.curves[place].flow_m3s]
            rows = zip(flows, option.curves[place].setting_m, strict=True)
        else:
            spans = zip(periods, [*periods[1:], periods[0]], strict=True)
            times = [[clock_text(period.from_s), clock_text(following.from_s)] for period, following in spans]
            rows = zip(times, [period.settings_m[place] for period in periods], strict=True)
        for cells, setting_m in rows:
            setting = round(setting_m / METRES_PER[network.pressure_unit], 3)
            table.writerow([as_text(valve.name), as_text(valve.link), *cells, f"{setting:g}"])
    return text.getvalue().encode("utf-8-sig")


def model_with_controls(
    content: bytes, inputs: StudyInputs, result: ValveScheduleResult, option: ScheduleOption
) -> bytes:
    """Each valve starts with the setting that is in force at the model's start, and has a control for each change.

    The day's conditions and outages are written too, so that a run of the file gives the option's pressures.
    """
    periods, links = option.periods, [valve.link for valve in result.valves]
    conditions, now = inputs.scenarios.conditions, inputs.situation
    outages = conditions.link_status | now.link_status
    at_start = next((p for p in reversed(periods) if p.from_s <= result.start_clock_s), periods[-1])
    controls = [
        ClockControl(link, period.from_s, period.settings_m[place])
        for place, link in enumerate(links)
        for before, period in zip([periods[-1], *periods], periods, strict=False)
        if period.settings_m[place] != before.settings_m[place] and link not in outages
    ]
    moves = result.boundary_moves if option.kind != "today" else []
    controls += [ClockControl(move.link, move.from_s, move.value) for move in moves]
    statuses: dict[str, LinkStatus] = {
        move.link: "closed" if move.value == "closed" else "open"
        for move in moves
        if move.from_s == result.start_clock_s
    }
    settings_m = dict(zip(links, at_start.settings_m, strict=True))
    changes = Changes.model_construct(
        settings_m=settings_m,
        link_status=outages | statuses,
        closed_sources=[*conditions.closed_sources, *now.closed_sources],
    )
    edited = edit_model(content, replace(model_edits(inputs.valves, changes), controls=tuple(controls)))
    day = Conditions(
        demand_factor=conditions.demand_factor,
        source_offsets_m=conditions.source_offsets_m,
        tank_levels_m=now.tank_levels_m,
    )
    return as_simulated(edited, day, {}, 1)
