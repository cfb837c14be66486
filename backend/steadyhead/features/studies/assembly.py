"""From stored inputs to a study. This calls EPANET, so it runs in a child process."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from steadyhead.engines.hydraulics.aliases import read_aliases
from steadyhead.engines.hydraulics.extended_run import run_day
from steadyhead.engines.hydraulics.scenario import LinkStatus, Scenario
from steadyhead.engines.inp.editor import ModelEdits, PrvEdit, edit_model, edit_text
from steadyhead.engines.inp.reader import read_model
from steadyhead.engines.study.types import Point, Study, Valve
from steadyhead.features.goals.schemas import Goal
from steadyhead.features.scenarios.schemas import Conditions, ScenarioRow, ScenarioTable
from steadyhead.features.studies.schemas import Changes, StudyInputs
from steadyhead.features.valves.schemas import ValveEntry


def build_study(content: bytes, inputs: StudyInputs) -> tuple[Study, tuple[str, ...]]:
    """The study, and what its extended run had to say."""
    text = working_text(content, inputs.valves)
    scenarios, notes = _scenarios(text, inputs.scenarios.model_dump_json())
    goals = {goal.node: goal for goal in inputs.goals.goals}
    study = Study(
        model_text=text,
        valves=tuple(_valve(entry) for entry in inputs.valves if entry.status == "regulating"),
        scenarios=scenarios,
        points=tuple(
            _point(goal, inputs.goals.lowest_pressure)
            for point in inputs.points
            if (goal := goals.get(point.node))
            and (goal.has_limit or (goal.has_target and not inputs.goals.lowest_pressure))
        ),
        objective="mean-pressure" if inputs.goals.lowest_pressure else "goals",
        min_pressure_m=inputs.goals.min_pressure_m,
        max_changes=inputs.goals.max_changes,
        pressure_unit=inputs.units.pressure_unit,
        length_unit=inputs.units.length_unit,
    )
    return study, notes


def model_edits(register: list[ValveEntry], changes: Changes) -> ModelEdits:
    """What makes the user's file agree with the register, and then with the changes."""
    held: dict[str, LinkStatus] = {
        valve.link: "open" if valve.status == "open" else "closed"
        for valve in register
        if valve.status in ("open", "shut")
    }
    prvs = {
        valve.link: PrvEdit(changes.settings_m.get(valve.link, valve.setting_m), valve.reverse)
        for valve in register
        if valve.status == "regulating" and valve.setting_m is not None
    }
    return ModelEdits(prvs, {**held, **changes.link_status}, tuple(changes.closed_sources))


def working_text(content: bytes, register: list[ValveEntry]) -> str:
    return _cleaned(edit_model(content, model_edits(register, Changes())))


@lru_cache(maxsize=4)
def _cleaned(content: bytes) -> str:
    return read_model(content, "the model").text


def _with_statuses(text: str, link_status: Mapping[str, LinkStatus]) -> str:
    stand_ins = {name: alias for alias, name in read_aliases(text).items()}
    return edit_text(text, ModelEdits(link_status={stand_ins.get(link, link): x for link, x in link_status.items()}))


@lru_cache(maxsize=8)
def _scenarios(text: str, table_json: str) -> tuple[tuple[Scenario, ...], tuple[str, ...]]:
    table = ScenarioTable.model_validate_json(table_json)
    shared = table.conditions
    if not table.extended_run:
        return tuple(_adjusted(_steady(shared), row) for row in table.scenarios), ()
    held_open = {link: status for link, status in shared.link_status.items() if status == "open"}
    day = run_day(
        _with_statuses(text, held_open) if held_open else text,
        hours=[row.hour for row in table.scenarios],
        demand_factor=shared.demand_factor,
        source_offsets_m=shared.source_offsets_m,
        closed_links=[link for link, status in shared.link_status.items() if status == "closed"],
        inflows_off=shared.closed_sources,
    )
    states = (replace(state, link_status={**state.link_status, **shared.link_status}) for state in day.scenarios)
    return tuple(map(_adjusted, states, table.scenarios)), day.notes


def _steady(shared: Conditions) -> Scenario:
    return Scenario(
        name="",
        demand_factor=shared.demand_factor,
        source_offsets_m=shared.source_offsets_m,
        link_status=shared.link_status,
        inflows_off=tuple(shared.closed_sources),
    )


def _adjusted(base: Scenario, row: ScenarioRow) -> Scenario:
    sources = {**base.source_offsets_m, **row.source_offsets_m}
    pinned = {*row.link_status, *row.link_settings, *row.loss_coefficients}
    status = {link: state for link, state in base.link_status.items() if link not in pinned} | row.link_status
    settings = {link: value for link, value in base.link_settings.items() if link not in pinned} | row.link_settings
    return Scenario(
        name=row.name,
        hour=row.hour,
        weight=row.weight,
        demand_factor=base.demand_factor * row.demand_factor,
        source_offsets_m={
            source: base.source_offsets_m.get(source, 0) + row.source_offsets_m.get(source, 0) for source in sources
        },
        tank_levels_m={**base.tank_levels_m, **row.tank_levels_m},
        link_status=status,
        loss_coefficients=row.loss_coefficients,
        link_settings={link: value for link, value in settings.items() if status.get(link) != "closed"},
        inflows_off=tuple(dict.fromkeys([*base.inflows_off, *row.closed_sources])),
    )


def _valve(entry: ValveEntry) -> Valve:
    assert entry.min_m is not None and entry.max_m is not None  # the register refuses a PRV without a range
    return Valve(entry.link, entry.min_m, entry.max_m, entry.step_m, entry.setting_m, entry.locked)


def _point(goal: Goal, limits_only: bool) -> Point:
    point = Point(goal.node, at_least_m=goal.at_least_m, at_most_m=goal.at_most_m, priority=goal.priority)
    if limits_only:
        return point
    return replace(
        point, min_m=goal.min_m, avg_m=goal.avg_m, max_m=goal.max_m, purpose=goal.purpose, relative=goal.relative
    )
