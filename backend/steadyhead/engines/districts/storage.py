"""Whether the tanks still fill through some days with a layout's pipes closed. PRVs change the flows little."""

import numpy as np

from steadyhead.engines.districts.ground import Ground
from steadyhead.engines.districts.layout import Layout

ALLOWED_FALL = 0.1  # of a tank's range
DAYS_AHEAD = 3


def tank_strain(ground: Ground, layout: Layout) -> float:
    """0 if no tank falls much lower than today, or sinks faster on the last day. An emptied tank counts 1."""
    if not ground.day:
        return 0.0
    network, board = ground.network, ground.solver.board
    day = ground.run_day([network.link_ids[link] for link in np.flatnonzero(layout.closed)])
    tanks = list(ground.day[0].tank_levels_m)
    nodes = [network.node_index[name] for name in tanks]
    range_m = np.maximum(board.highest_level_m - board.lowest_level_m, 0.1)[nodes]
    today, designed = (
        (np.array([[hour.tank_levels_m[name] for name in tanks] for hour in hours]) - board.lowest_level_m[nodes])
        / range_m
        for hours in (ground.day, day.scenarios)
    )
    fall = today.min(axis=0) - designed.min(axis=0)
    sinking = (today[-1] - today[-25]) - np.minimum(designed[-1] - designed[-25], today[-1] - today[-25])
    emptied = (designed.min(axis=0) < 0.01) & (today.min(axis=0) >= 0.01)
    return float(np.maximum(fall - ALLOWED_FALL, 0.0).sum() + DAYS_AHEAD * sinking.sum() + emptied.sum())
