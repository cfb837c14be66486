"""What the district's operators want: the points that they watch, and their goals for each season."""

from dataclasses import dataclass

MIN_PRESSURE_PSI = 35


@dataclass(frozen=True)
class Season:
    name: str
    demand_factor: float
    aqueduct_offset_ft: float  # the aqueduct runs higher when its other towns draw less


@dataclass(frozen=True)
class Point:
    near: complex
    limits_psi: tuple[tuple[int, int], ...]  # at least and at most, for each season in turn


SEASONS = (Season("Autumn", 0.78, 6), Season("Summer", 1.38, -12), Season("Winter", 0.68, 10))
POINTS = (
    Point(13000 + 1300j, ((80, 86), (77, 87), (81, 86))),  # the centre of the old town
    Point(20400 + 2900j, ((50, 56), (47, 58), (50, 56))),  # high ground, far from any tank
    Point(19500 - 1000j, ((87, 93), (86, 95), (87, 93))),  # low ground
    Point(8000 - 900j, ((82, 87), (79, 89), (82, 87))),  # low ground beside a turnout
    Point(600 + 1900j, ((69, 74), (65, 74), (69, 74))),  # the west end
    Point(25700 - 100j, ((88, 94), (84, 96), (88, 94))),  # the east end
    Point(13200 + 4050j, ((48, 52), (44, 52), (48, 52))),  # below Skyline tank
    Point(17100 - 5300j, ((46, 52), (45, 52), (46, 52))),  # below Oak Knoll tank
)
