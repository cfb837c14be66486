"""The size and roughness of the main under each block."""

import random

import networkx as nx  # type: ignore[import-untyped]

from .geometry import length_ft
from .neighbourhoods import OLD_TOWN
from .plan import Block, Kind, Plan
from .roads import HIGHWAY
from .terrain import ground_ft

# Longer or higher than this, a 6-inch main that is fed from one end is short of fire flow.
_LONGEST_SMALL_DEAD_END_FT = 600
_HIGHEST_SMALL_DEAD_END_FT = 185


def diameters_in(plan: Plan) -> dict[Block, int]:
    graph = nx.MultiGraph((block.start, block.end) for block in plan.blocks)
    only_paths = {frozenset(ends) for ends in nx.bridges(graph)}
    diameters = {}
    for block in plan.blocks:
        is_tip = 1 in (graph.degree(block.start), graph.degree(block.end))
        is_short_tip = is_tip and length_ft(block.line) < _LONGEST_SMALL_DEAD_END_FT
        may_be_small = is_short_tip and ground_ft(block.end) < _HIGHEST_SMALL_DEAD_END_FT
        needs_more = frozenset((block.start, block.end)) in only_paths and not may_be_small
        diameters[block] = max(_usual_diameter_in(block), 8 if needs_more else 6)
    return diameters


def _usual_diameter_in(block: Block) -> int:
    if block.kind is Kind.AQUEDUCT:
        return 20 if block.end.real < 12_500 else 16 if block.end.real < 18_500 else 12
    if block.street == HIGHWAY and (_is_old(block) or block.start.real > 21_000):
        return 10
    return 6 if block.kind in (Kind.LOCAL, Kind.COURT) else 8


def roughness(block: Block, rng: random.Random) -> int:
    """Hazen-Williams C: the old town has cast iron, and the rest newer pipe."""
    if block.kind is Kind.AQUEDUCT:
        return 125
    return rng.choice((95, 100, 105, 110) if _is_old(block) else (120, 125, 130, 135))


def _is_old(block: Block) -> bool:
    return OLD_TOWN.remoteness(block.start) < 1
