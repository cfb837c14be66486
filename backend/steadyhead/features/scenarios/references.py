"""The ids that scenarios name, against the ids that a model has."""

from typing import Any, TypeVar

from steadyhead.engines.study.checks import LEVEL_ROUNDING_M
from steadyhead.features.networks.schemas import Layout, Node
from steadyhead.features.scenarios.schemas import Outages, ScenarioRow, ScenarioTable

OutagesT = TypeVar("OutagesT", bound=Outages)
NOUNS = {
    "link_status": "link",
    "closed_sources": "source",
    "source_offsets_m": "reservoir",
    "tank_levels_m": "tank",
    "loss_coefficients": "throttle valve or pipe",
    "link_settings": "pump or control valve",
}
LINK_KINDS = {
    "throttle valve or pipe": ("TCV", "pipe", "check-valve"),
    "pump or control valve": ("pump", "PRV", "PSV", "PBV", "FCV", "TCV", "PCV"),
}


def _exists(noun: str, name: str, layout: Layout) -> bool:
    if noun == "link":
        return name in layout.link
    if noun in LINK_KINDS:
        return name in layout.link and layout.link[name].kind in LINK_KINDS[noun]
    node = layout.node.get(name)
    return node is not None and (node.is_source if noun == "source" else node.kind == noun)


def unknown_in(part: Outages, layout: Layout) -> list[str]:
    return [
        f"{noun} '{name}'"
        for field, noun in NOUNS.items()
        for name in getattr(part, field, ())
        if not _exists(noun, name, layout)
    ]


def unknown_references(table: ScenarioTable, layout: Layout) -> list[str]:
    return sorted({name for part in (table.conditions, *table.scenarios) for name in unknown_in(part, layout)})


def levels_out_of_range(table: ScenarioTable, layout: Layout) -> list[tuple[ScenarioRow, Node]]:
    return [
        (row, tank)
        for row in table.scenarios
        for name, level_m in row.tank_levels_m.items()
        if (tank := layout.node.get(name)) and abs(_within(tank, level_m) - level_m) > LEVEL_ROUNDING_M
    ]


def _within(tank: Node, level_m: float) -> float:
    if tank.min_level_m is None or tank.max_level_m is None:
        return level_m
    return min(max(level_m, tank.min_level_m), tank.max_level_m)


def fitted_to_model(table: ScenarioTable, layout: Layout) -> ScenarioTable:
    """Without the ids that the model lacks, and with each level inside its tank."""

    def pruned(part: OutagesT) -> OutagesT:
        kept: dict[str, Any] = {}
        for field in NOUNS.keys() & type(part).model_fields.keys():
            given = getattr(part, field)
            names = [name for name in given if _exists(NOUNS[field], name, layout)]
            kept[field] = {name: given[name] for name in names} if isinstance(given, dict) else names
        return part.model_copy(update=kept)

    rows = [pruned(row) for row in table.scenarios]
    for row in rows:
        row.tank_levels_m = {name: _within(layout.node[name], m) for name, m in row.tank_levels_m.items()}
    return table.model_copy(update={"conditions": pruned(table.conditions), "scenarios": rows})
