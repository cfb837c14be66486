"""Street grids, each turned and bent its own way, and fitted between the roads and creeks."""

import cmath
import math
import random
from dataclasses import dataclass

import numpy as np

from .geometry import Line, gap_ft, with_ends
from .names import Names, numbered_street
from .plan import Kind, Plan
from .roads import AQUEDUCT
from .terrain import HIGHEST_SERVICE_FT, WATERWAYS, ground_ft

_REACH = 9  # blocks from the centre of a grid to its farthest possible corner
_STEPS = 24  # points to a block


@dataclass(frozen=True)
class Neighbourhood:
    centre: complex
    half_size_ft: tuple[float, float]
    block_ft: tuple[float, float]
    turn_degrees: float
    bend_ft: float  # old grids are straight; later tracts curve
    missing_share: float  # of the cross streets
    endings: tuple[str, str]

    def place(self, cell: Line) -> Line:
        x, y = cell.real * self.block_ft[0], cell.imag * self.block_ft[1]
        bent = x + 0.6 * self.bend_ft * np.sin(y / 520) + 1j * (y + self.bend_ft * np.sin(x / 620 + 0.8))
        return np.asarray(self.centre + bent * cmath.rect(1, math.radians(self.turn_degrees)), complex)

    def remoteness(self, place: complex) -> float:
        """0 at the centre and 1 at the edge."""
        offset = place - self.centre
        return abs(offset.real / self.half_size_ft[0]) ** 3 + abs(offset.imag / self.half_size_ft[1]) ** 3


OLD_TOWN = Neighbourhood(13000 + 1200j, (2750, 2250), (460, 420), 14, 0, 0.1, ("Ave", "St"))
NEIGHBOURHOODS = (
    OLD_TOWN,
    Neighbourhood(2600 + 1150j, (2000, 1450), (560, 340), -14, 0, 0.2, ("Ave", "Way")),
    Neighbourhood(8000 + 100j, (1750, 1150), (520, 350), -8, 130, 0.3, ("Dr", "Ln")),
    Neighbourhood(19700 - 250j, (2350, 1150), (380, 500), -30, 0, 0.2, ("St", "Ave")),
    Neighbourhood(24600 + 500j, (1450, 1600), (540, 350), 38, 110, 0.3, ("Dr", "Way")),
    Neighbourhood(19600 - 3650j, (2250, 1250), (580, 340), 6, 150, 0.3, ("Dr", "Ln")),
    Neighbourhood(14000 - 3300j, (1500, 1100), (480, 360), 28, 0, 0.2, ("Ave", "St")),
)


def lay_neighbourhood(plan: Plan, area: Neighbourhood, names: Names, rng: random.Random) -> None:
    corners = _buildable_corners(plan, area, rng)
    roads = plan.points(Kind.ARTERIAL, Kind.HILL_ROAD)
    for step, ending in zip((1 + 0j, 1j), area.endings, strict=True):
        rows = sorted({(cell / step).imag for cell in corners}, reverse=True)
        for number, row in enumerate(rows, start=1):
            street = numbered_street(number) if area is OLD_TOWN and step == 1j else names.take(ending)
            for cell in [cell for cell in corners if (cell / step).imag == row]:
                for heading in (step, -step):
                    ray = area.place(cell + heading * np.arange(int(1.6 * _STEPS)) / _STEPS)
                    missing = rng.random() < area.missing_share * (1.4 if step == 1j else 0.4)
                    neighbour = corners.get(cell + heading)
                    reach = ray if neighbour is None else ray[: _STEPS + 1]
                    gaps = np.abs(reach[:, None] - roads).min(axis=1)
                    if gaps.min() < 20:
                        if not missing:
                            _join_road(plan, ray[: int(gaps.argmin()) + 1], corners[cell], street)
                    elif neighbour is not None and heading == step and not missing:
                        plan.lay(reach, corners[cell], neighbour, street, Kind.LOCAL)
                    elif neighbour is None and rng.random() < 0.3:
                        _lay_stub(plan, ray[: int(rng.uniform(0.55, 0.9) * _STEPS)], corners[cell], street)


def _buildable_corners(plan: Plan, area: Neighbourhood, rng: random.Random) -> dict[complex, complex]:
    """The place of each cell of the grid at which streets may meet."""
    span = range(-_REACH, _REACH + 1)
    cells = np.array([complex(column, row) for column in span for row in span])
    built = plan.points()
    return {
        complex(cell): complex(place)
        for cell, place in zip(cells, area.place(cells), strict=True)
        if area.remoteness(place) < rng.uniform(0.8, 1.2)
        and gap_ft(built, place) > 150
        and gap_ft(AQUEDUCT, place) > 420
        and gap_ft(WATERWAYS, place) > 320
        and ground_ft(place) < HIGHEST_SERVICE_FT
    }


def _join_road(plan: Plan, line: Line, corner: complex, street: str) -> None:
    if plan.has_room(line, 110, joins_at_end=True):
        end = plan.corner_near(complex(line[-1]), Kind.ARTERIAL, Kind.HILL_ROAD, snap_ft=80)
        if plan.has_room(with_ends(line, corner, end), 60, joins_at_end=True):
            plan.lay(line, corner, end, street, Kind.LOCAL)


def _lay_stub(plan: Plan, line: Line, corner: complex, street: str) -> None:
    end = complex(line[-1])
    if plan.has_room(line, 170, joins_at_end=False) and gap_ft(WATERWAYS, end) > 250 and gap_ft(AQUEDUCT, end) > 350:
        plan.lay(line, corner, end, street, Kind.COURT)
