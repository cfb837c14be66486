"""Dead ends: winding lanes off the hill roads, and cul-de-sacs wherever there is room."""

import cmath
import random

import numpy as np

from .geometry import Line, curve, direction, meander
from .names import Names
from .plan import Block, Kind, Plan
from .roads import AQUEDUCT
from .terrain import HIGHEST_SERVICE_FT, WATERWAYS, ground_ft


def lay_hill_lanes(plan: Plan, count: int, names: Names, rng: random.Random) -> None:
    target = _streets(plan) + count
    roads = {block.street for block in plan.blocks if block.kind in (Kind.HILL_ROAD, Kind.ARTERIAL)}
    for _ in range(count * 80):
        parents = [block for block in plan.blocks if block.street in roads]
        line = meander(_side_street(parents, rng.uniform(700, 1700), rng), 60, 850)
        if ground_ft(line[-1]) > 172 and _fits(plan, line, 270):
            _branch(plan, line, names.take(rng.choice(("Rd", "Ter", "Ln"))), Kind.HILL_ROAD)
            if _streets(plan) == target:
                return


def lay_courts(plan: Plan, count: int, names: Names, rng: random.Random) -> None:
    target = _streets(plan) + count
    for _ in range(count * 80):
        parents = [block for block in plan.blocks if block.kind in (Kind.LOCAL, Kind.HILL_ROAD, Kind.ARTERIAL)]
        line = _side_street(parents, rng.uniform(240, 520), rng)
        if _fits(plan, line, 200):
            _branch(plan, line, names.take(rng.choice(("Ct", "Ct", "Pl"))), Kind.COURT)
            if _streets(plan) == target:
                return


def _streets(plan: Plan) -> int:
    return len({block.street for block in plan.blocks})


def _side_street(parents: list[Block], length_ft: float, rng: random.Random) -> Line:
    """A line that leaves some street at a right angle, at a corner or well away from one, and then bends."""
    parent = rng.choice(parents).line
    index = rng.randrange(len(parent))
    for end in (0, len(parent) - 1):
        if abs(parent[index] - parent[end]) < 150:
            index = end
    half = direction(parent, index) * rng.choice((1j, -1j)) * length_ft / 2
    start = complex(parent[index])
    return curve(start, start + half, start + half + half * cmath.rect(1, rng.uniform(-0.7, 0.7)))


def _fits(plan: Plan, line: Line, clearance_ft: float) -> bool:
    return (
        ground_ft(line[-1]) < HIGHEST_SERVICE_FT
        and plan.has_room(line, clearance_ft, joins_at_end=False)
        and float(np.abs(line[::4, None] - np.concatenate([WATERWAYS, AQUEDUCT])).min()) > 260
        and max(map(ground_ft, line)) < HIGHEST_SERVICE_FT
    )


def _branch(plan: Plan, line: Line, street: str, kind: Kind) -> None:
    start = plan.corner_near(complex(line[0]), Kind.LOCAL, Kind.HILL_ROAD, Kind.ARTERIAL)
    plan.lay(line, start, complex(line[-1]), street, kind)
