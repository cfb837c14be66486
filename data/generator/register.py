"""The contents of district.json: what an operator would enter after importing the model."""

from .demands import MONTHLY_FACTORS
from .district import AQUEDUCT_ID, NAME, District, feed_main
from .facilities import TURNOUTS
from .goals import MIN_PRESSURE_PSI, POINTS, SEASONS

# This district's own rules. A reserve of 8 ft holds the water for its fire.
SAFETY = {
    "fire_flow_gpm": 1000,
    "reserve_ft": 8,
    "limits": {"fire_minutes": 120, "max_day_factor": 1.3, "high": 100, "least_turnover": 0.15, "oldest_water_h": 192},
}


def register(district: District) -> dict[str, object]:
    corners = [min(district.node_ids, key=lambda corner: abs(corner - point.near)) for point in POINTS]
    nodes = [district.node_ids[corner] for corner in corners]
    return {
        "name": NAME,
        "timezone": "America/Los_Angeles",
        "monthly_demand_factors": MONTHLY_FACTORS,
        "valves": [
            {
                "link": turnout.id,
                "name": turnout.name,
                "place": _nearest_crossing(district, feed_main(district, turnout.outlet).end),
                "min": 5 * round(turnout.setting_psi / 5) - 15,
                "max": 5 * round(turnout.setting_psi / 5) + 15,
            }
            for turnout in TURNOUTS
        ],
        "points": [{"node": district.node_ids[corner], "name": district.addresses[corner]} for corner in corners],
        "safety": SAFETY,
        "scenario_sets": [
            {
                "name": season.name,
                "demand_factor": season.demand_factor,
                "source_offsets": {AQUEDUCT_ID: season.aqueduct_offset_ft},
            }
            for season in SEASONS
        ],
        "goal_sets": [
            {
                "name": season.name,
                "scenario_set": season.name,
                "lowest_pressure": False,
                "min_pressure": MIN_PRESSURE_PSI,
                "goals": [_goal(node, *point.limits_psi[column]) for node, point in zip(nodes, POINTS, strict=True)],
            }
            for column, season in enumerate(SEASONS)
        ],
    }


def _nearest_crossing(district: District, place: complex) -> str:
    crossings = [corner for corner, address in district.addresses.items() if " & " in address]
    return district.addresses[min(crossings, key=lambda corner: abs(corner - place))]


def _goal(node: str, at_least: int, at_most: int) -> dict[str, object]:
    return {"node": node, "at_least": at_least, "at_most": at_most, "priority": "regular"}
