"""Turnouts, wells and tanks: their figures, and the mains that tie them to the streets."""

from dataclasses import dataclass

import numpy as np

from .geometry import curve, direction, gap_ft, meander
from .plan import Kind, Plan
from .roads import AQUEDUCT

AQUEDUCT_HEAD_FT = 500
# Other towns draw on the aqueduct upstream, most of all in the morning and the evening.
AQUEDUCT_PATTERN = (
    *(1.012, 1.014, 1.015, 1.014, 1.009, 0.999, 0.988, 0.984, 0.987, 0.993, 0.998, 1.001),
    *(1.002, 1.003, 1.003, 1.001, 0.998, 0.993, 0.989, 0.989, 0.993, 0.999, 1.006, 1.010),
)
TANK_DEPTH_FT = 32
TURNOUT_DIAMETER_IN = 6


@dataclass(frozen=True)
class Turnout:
    id: str
    name: str
    along_ft: float
    bank: int  # 1 is north of the aqueduct, -1 south
    setting_psi: int
    meter_loss: float  # K of the narrower meter run after the valve, referred to the turnout's main

    @property
    def tap(self) -> complex:
        return complex(AQUEDUCT[self._index])

    @property
    def outlet(self) -> complex:
        return self.tap + 170j * self.bank * direction(AQUEDUCT, self._index)

    @property
    def _index(self) -> int:
        return int(np.abs(AQUEDUCT.real - self.along_ft).argmin())


@dataclass(frozen=True)
class Well:
    id: str
    name: str
    place: complex
    flow_gpm: int
    water_depth_ft: int
    control: tuple[str, float, float] | None = None  # a tank, and the levels at which the pump starts and stops

    @property
    def outlet(self) -> complex:
        return self.place + 170


@dataclass(frozen=True)
class Tank:
    id: str
    name: str
    road_end: complex
    place: complex
    floor_ft: int
    diameter_ft: int
    midnight_level_ft: float


# Set for summer. Willow, Depot, Madrone, Fairgrounds and Vineyard lead; the others mostly help at the peaks.
TURNOUTS = (
    Turnout("PRV-1", "Encinal turnout", 1500, 1, 84, 150),
    Turnout("PRV-2", "Willow turnout", 3800, 1, 90, 35),
    Turnout("PRV-3", "Depot turnout", 7900, 1, 96, 75),
    Turnout("PRV-4", "Madrone turnout", 11900, 1, 96, 100),
    Turnout("PRV-5", "Cannery turnout", 13600, -1, 94, 110),
    Turnout("PRV-6", "Plaza turnout", 14600, 1, 89, 70),
    Turnout("PRV-7", "Fairgrounds turnout", 18200, 1, 99, 95),
    Turnout("PRV-8", "Las Lomas turnout", 19300, -1, 94, 135),
    Turnout("PRV-9", "Orchard turnout", 20200, 1, 96, 40),
    Turnout("PRV-10", "Vineyard turnout", 21300, 1, 102, 40),
)
WELLS = (
    Well("WELL-1", "Ranchito well", 200 + 600j, 110, 110),
    Well("WELL-2", "Schoolhouse well", 9550 + 1550j, 130, 140),
    Well("WELL-3", "Olivar well", 16100 - 2850j, 350, 120, ("TANK-3", 22, 25)),
)
# The levels are those to which the tanks return each midnight at the mean demand.
TANKS = (
    Tank("TANK-1", "Manzanita tank", 4400 + 2750j, 3300 + 4350j, 336, 48, 24.4),
    Tank("TANK-2", "Skyline tank", 13200 + 4050j, 14300 + 5250j, 330, 56, 27.5),
    Tank("TANK-3", "Oak Knoll tank", 17100 - 5300j, 15900 - 6600j, 337, 52, 24.8),
)


def connect_facilities(plan: Plan) -> None:
    for turnout in TURNOUTS:
        plan.corner_near(turnout.tap, Kind.AQUEDUCT)
        _lay_feed(plan, turnout.outlet, _first_street_ahead(plan, turnout), turnout.name)
    for well in WELLS:
        _lay_feed(plan, well.outlet, well.outlet, well.name)
    for tank in TANKS:
        line = meander(curve(tank.road_end, tank.place), 130, 800)
        plan.lay(line, tank.road_end, tank.place, f"{tank.name} access road", Kind.TANK_MAIN)


def _first_street_ahead(plan: Plan, turnout: Turnout) -> complex:
    ahead = turnout.outlet + (turnout.outlet - turnout.tap) * np.arange(0, 15, 0.1)
    streets = plan.points(Kind.LOCAL, Kind.ARTERIAL, Kind.COURT)
    return next(complex(place) for place in ahead if gap_ft(streets, place) < 130)


def _lay_feed(plan: Plan, outlet: complex, towards: complex, name: str) -> None:
    corner = plan.corner_near(towards, Kind.LOCAL, Kind.ARTERIAL, Kind.COURT, snap_ft=160)
    plan.lay(curve(outlet, corner), outlet, corner, f"{name} main", Kind.FEED)
