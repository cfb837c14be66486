"""Who draws water, how much and when, and what leaks."""

import random
from dataclasses import dataclass

from .geometry import length_ft
from .plan import Block, Kind, Plan
from .roads import HIGHWAY

MEAN_DEMAND_GPM = 2200
LEAKAGE_GPM_PER_PSI = 2.7  # the whole district's; leaks grow in proportion to pressure
MONTHLY_FACTORS = (0.68, 0.68, 0.73, 0.88, 1.11, 1.31, 1.38, 1.38, 1.27, 1.08, 0.78, 0.72)

_HOURLY_USE = {
    "RESIDENTIAL": (
        *(42, 35, 33, 35, 50, 92, 150, 172, 152, 124, 108, 100),
        *(97, 93, 92, 98, 112, 134, 152, 152, 134, 108, 78, 54),
    ),
    "COMMERCIAL": (
        *(35, 30, 30, 30, 35, 48, 72, 105, 138, 155, 162, 168),
        *(170, 165, 158, 150, 142, 132, 122, 108, 88, 68, 50, 40),
    ),
    "IRRIGATION": (
        *(150, 150, 160, 190, 230, 250, 210, 120, 50, 25, 20, 20),
        *(20, 20, 20, 20, 25, 35, 55, 80, 110, 135, 150, 150),
    ),
}
PATTERNS = {name: [round(24 * use / sum(day), 3) for use in day] for name, day in _HOURLY_USE.items()}

_PLAZA = 13000 + 1300j
_PARKS = (2300 + 200j, 8600 - 300j, 11500 + 2900j, 14800 + 0j, 18300 - 300j, 25000 + 1300j, 20500 - 3900j)
_PARK_GPM = 20
_USE_PER_FOOT = {Kind.LOCAL: 1.0, Kind.COURT: 1.0, Kind.ARTERIAL: 0.6, Kind.HILL_ROAD: 0.5}


@dataclass(frozen=True)
class Customers:
    """All those who are served from one corner."""

    demand_gpm: float
    pattern: str
    leakage_gpm_per_psi: float


def place_customers(plan: Plan, rng: random.Random) -> dict[complex, Customers]:
    corners = {
        corner: streets
        for corner, meeting in plan.corners().items()
        if (streets := [block for block in meeting if block.kind.has_customers])
    }
    parks = {min(corners, key=lambda corner: abs(corner - park)) for park in _PARKS}
    patterns = {corner: _pattern(corner, streets) for corner, streets in corners.items()}
    use = {
        corner: sum(length_ft(block.line) * _USE_PER_FOOT[block.kind] for block in streets)
        * rng.uniform(0.6, 1.4)
        * (1.6 if patterns[corner] == "COMMERCIAL" else 1)
        for corner, streets in corners.items()
        if corner not in parks
    }
    leaks = {
        corner: sum(length_ft(block.line) for block in streets) * rng.uniform(0.4, 1.6)
        for corner, streets in corners.items()
    }
    gpm_per_use = (MEAN_DEMAND_GPM - _PARK_GPM * len(parks)) / sum(use.values())
    leak_scale = LEAKAGE_GPM_PER_PSI / sum(leaks.values())
    return {
        corner: Customers(
            _PARK_GPM if corner in parks else round(use[corner] * gpm_per_use, 2),
            "IRRIGATION" if corner in parks else patterns[corner],
            round(leaks[corner] * leak_scale, 5),
        )
        for corner in corners
    }


def _pattern(corner: complex, streets: list[Block]) -> str:
    from_plaza = abs(corner - _PLAZA)
    on_highway = any(block.street == HIGHWAY for block in streets)
    return "COMMERCIAL" if from_plaza < (5000 if on_highway else 1000) else "RESIDENTIAL"
