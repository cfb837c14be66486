"""Writing a study file, with one line for each valve, scenario and point."""

import json
import re
from collections.abc import Mapping
from typing import Any

from steadyhead.core.units import METRES_PER
from steadyhead.engines.hydraulics.scenario import Scenario
from steadyhead.engines.study.types import Point, Study, Valve


def in_unit(value_m: float, unit_m: float) -> float:
    """Convert, and drop the last digits that conversion disturbs, so that whole psi stay whole."""
    return float(f"{value_m / unit_m:.13g}")


def study_to_toml(study: Study, network_name: str) -> str:
    unit_m = METRES_PER[study.pressure_unit]
    head = {
        "network": network_name,
        "pressure_unit": study.pressure_unit,
        "length_unit": study.length_unit,
        "objective": study.objective,
        **_given({"min_pressure": study.min_pressure_m}, unit_m),
        "max_changes": study.max_changes,
    }
    lists = {
        "valves": [_valve(valve, unit_m) for valve in study.valves],
        "points": [_point(point, unit_m) for point in study.points],
        "scenarios": [_scenario(scenario, METRES_PER[study.length_unit]) for scenario in study.scenarios],
    }
    lines = [f"{key} = {_toml(value)}" for key, value in head.items() if value is not None]
    for key, entries in lists.items():
        lines += ["", f"{key} = [", *(f"  {_toml(entry)}," for entry in entries), "]"]
    return "\n".join(lines) + "\n"


def _valve(valve: Valve, unit_m: float) -> dict[str, Any]:
    pressures = {"min": valve.min_m, "max": valve.max_m, "step": valve.step_m, "current": valve.current_m}
    return {"id": valve.id, **_given(pressures, unit_m), **_unless_default(locked=(valve.locked, False))}


def _point(point: Point, unit_m: float) -> dict[str, Any]:
    targets = {"min": point.min_m, "avg": point.avg_m, "max": point.max_m}
    return {
        "node": point.node,
        **_given(targets | {"at_least": point.at_least_m, "at_most": point.at_most_m}, unit_m),
        **_unless_default(
            priority=(point.priority, "regular"), purpose=(point.purpose, "hold"), relative=(point.relative, False)
        ),
    }


def _scenario(scenario: Scenario, unit_m: float) -> dict[str, Any]:
    return {"name": scenario.name, "hour": scenario.hour} | _unless_default(
        weight=(scenario.weight, 1),
        demand_factor=(scenario.demand_factor, 1),
        source_offsets=(_given(scenario.source_offsets_m, unit_m), {}),
        tank_levels=(_given(scenario.tank_levels_m, unit_m), {}),
        link_status=(dict(scenario.link_status), {}),
        loss_coefficients=(dict(scenario.loss_coefficients), {}),
        link_settings=(dict(scenario.link_settings), {}),
        inflows_off=(list(scenario.inflows_off), []),
    )


def _given(values_m: Mapping[str, float | None], unit_m: float) -> dict[str, float]:
    return {key: in_unit(value, unit_m) for key, value in values_m.items() if value is not None}


def _unless_default(**values: tuple[Any, Any]) -> dict[str, Any]:
    return {key: value for key, (value, default) in values.items() if value != default}


def _toml(value: Any) -> str:
    """The TOML libraries spread nested tables over many lines, which makes a day of scenarios hard to read."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(float(value)).removesuffix(".0")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)
