"""The lines that shape the town: the aqueduct, the arterials and the roads into the hills."""

from .geometry import Line, curve, meander
from .plan import Kind, Plan

# The aqueduct follows the creek. It ends short of the bridge, so that it crosses no main.
AQUEDUCT = curve(-700 - 200j, 2500 - 700j, 6000 - 1450j, 9500 - 1650j, 13000 - 1300j, 17000 - 1550j, 21300 - 1750j)
HIGHWAY = "Camino del Valle"

# Each road starts on an earlier one, and joins another if it ends beside it.
_ARTERIALS = {
    HIGHWAY: curve(
        *(300 + 1500j, 3000 + 1500j, 6000 + 900j, 9000 + 850j, 12000 + 1350j),
        *(15000 + 1400j, 18000 + 800j, 21000 + 550j, 23500 + 800j, 26200 + 300j),
    ),
    "Foothill Blvd": curve(8900 + 850j, 9300 + 2200j, 11200 + 3350j, 14000 + 3500j, 15600 + 2800j, 16000 + 1250j),
    "Las Lomas Rd": curve(
        22700 + 750j, 22900 - 900j, 22500 - 2600j, 20800 - 3550j, 18000 - 3450j, 15200 - 3550j, 12300 - 3150j
    ),
    "Old Depot Rd": curve(6000 + 900j, 6300 - 200j, 7600 - 950j, 9400 - 950j, 11000 - 550j, 11300 + 1250j),
}
_HILL_ROADS = {
    "Manzanita Grade": curve(4500 + 1250j, 4700 + 2150j, 4400 + 2750j),
    "Skyline Dr": curve(12600 + 3550j, 12750 + 3900j, 13200 + 4050j),
    "Oak Knoll Rd": curve(17000 - 3480j, 16700 - 4600j, 17100 - 5300j),
    "Casa Loma Dr": curve(19000 + 650j, 19100 + 1900j, 20100 + 2850j, 21400 + 2600j, 21900 + 1700j, 21800 + 600j),
    "Deer Canyon Rd": curve(7300 + 780j, 7200 + 1900j, 7700 + 3000j),
}


def lay_roads(plan: Plan) -> None:
    plan.lay(AQUEDUCT, complex(AQUEDUCT[0]), complex(AQUEDUCT[-1]), "Aqueduct", Kind.AQUEDUCT)
    for street, line in _ARTERIALS.items():
        _lay_road(plan, line, street, Kind.ARTERIAL)
    for street, line in _HILL_ROADS.items():
        _lay_road(plan, meander(line, 95, 1050), street, Kind.HILL_ROAD)


def _lay_road(plan: Plan, line: Line, street: str, kind: Kind) -> None:
    def joined(end: complex) -> complex:
        beside_a_road = abs(plan.points() - end).min() < 200
        return plan.corner_near(end, Kind.ARTERIAL) if beside_a_road else end

    plan.lay(line, joined(complex(line[0])), joined(complex(line[-1])), street, kind)
