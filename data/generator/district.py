"""The district as drawn: its streets, with an id and an address for every corner."""

import random
from dataclasses import dataclass

from .facilities import TANKS
from .plan import Block, Kind, Plan
from .roads import AQUEDUCT
from .streets import draw_town

NAME = "Valle Sereno Water District (simulated)"
SEED = 7
AQUEDUCT_ID = "AQUEDUCT"


@dataclass(frozen=True)
class District:
    plan: Plan
    node_ids: dict[complex, str]
    addresses: dict[complex, str]


def lay_out_district() -> District:
    plan = draw_town(random.Random(SEED))
    corners = plan.corners()
    node_ids = {complex(AQUEDUCT[0]): AQUEDUCT_ID} | {tank.place: tank.id for tank in TANKS}
    west_to_east = sorted(corners.keys() - node_ids.keys(), key=lambda c: (round(c.real, 2), round(c.imag, 2)))
    node_ids |= {corner: f"J-{number}" for number, corner in enumerate(west_to_east, start=1)}
    return District(plan, node_ids, {corner: _address(meeting) for corner, meeting in corners.items()})


def feed_main(district: District, outlet: complex) -> Block:
    return next(block for block in district.plan.blocks if block.kind is Kind.FEED and block.start == outlet)


def _address(meeting: list[Block]) -> str:
    """What people call a corner: "Olive Ave & 3rd St", or just the street."""
    public = [block for block in meeting if block.kind.has_customers] or meeting
    return " & ".join(list(dict.fromkeys(block.street for block in public))[:2])
