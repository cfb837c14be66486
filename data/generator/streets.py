"""Draws the whole town, in the order in which a town grows."""

import random

from .facilities import connect_facilities
from .lanes import lay_courts, lay_hill_lanes
from .names import Names
from .neighbourhoods import NEIGHBOURHOODS, lay_neighbourhood
from .plan import Plan
from .roads import lay_roads


def draw_town(rng: random.Random) -> Plan:
    plan, names = Plan(), Names(rng)
    lay_roads(plan)
    for area in NEIGHBOURHOODS:
        lay_neighbourhood(plan, area, names, rng)
    plan.drop_unreachable_streets()
    connect_facilities(plan)
    lay_hill_lanes(plan, 16, names, rng)
    lay_courts(plan, 42, names, rng)
    plan.divide_long_blocks(900)
    return plan
