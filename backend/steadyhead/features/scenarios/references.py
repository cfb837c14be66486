"""The ids that scenarios name, against the ids that a model has."""

from typing import Any, TypeVar

from steadyhead.features.networks.schemas import Layout
from steadyhead.features.scenarios.schemas import Outages, ScenarioTable

OutagesT = TypeVar("OutagesT", bound=Outages)
NOUNS = {
    "link_status": "link",
    "closed_sources": "source",
    "source_offsets_m": "reservoir",
    "tank_levels_m": "tank",
    "loss_coefficients": "link",
    "link_settings": "link",
}


def _exists(noun: str, name: str, layout: Layout) -> bool:
    if noun == "link":
        return name in layout.link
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


def without_unknown(table: ScenarioTable, layout: Layout) -> ScenarioTable:
    def pruned(part: OutagesT) -> OutagesT:
        kept: dict[str, Any] = {}
        for field in NOUNS.keys() & type(part).model_fields.keys():
            given = getattr(part, field)
            names = [name for name in given if _exists(NOUNS[field], name, layout)]
            kept[field] = {name: given[name] for name in names} if isinstance(given, dict) else names
        return part.model_copy(update=kept)

    return table.model_copy(
        update={"conditions": pruned(table.conditions), "scenarios": [pruned(row) for row in table.scenarios]}
    )
