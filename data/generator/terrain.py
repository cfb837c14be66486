"""The valley: its creeks, the height of its ground, and how it lies on the map."""

import cmath
import math

import numpy as np

from .geometry import curve, meander

CREEK = meander(
    curve(-1500 - 700j, 2500 - 1100j, 6000 - 1900j, 9500 - 2100j, 13000 - 1700j, 20000 - 2200j, 28000 - 1500j), 70, 1900
)
SIDE_CREEKS = (
    meander(curve(6200 + 4800j, 5300 + 1500j, 5200 - 1600j), 120, 1700),
    meander(curve(18200 + 5000j, 16900 + 1200j, 16300 - 1800j), 120, 1500),
)
WATERWAYS = np.concatenate([CREEK, *SIDE_CREEKS])

HIGHEST_SERVICE_FT = 250  # the tanks cannot give 40 psi to a house above this


def ground_ft(place: complex) -> float:
    """A floor that falls gently downstream, between hills with spurs."""
    x, y = place.real, place.imag
    floor = 168 - 0.0012 * x
    north_foot = 1900 + 900 * math.exp(-(((x - 12500) / 4000) ** 2)) + 200 * math.sin(x / 900)
    south_foot = -3900 + 200 * math.sin(x / 1100)
    into_hills = max(y - north_foot, south_foot - y)
    hills = 0.06 * 300 * math.log1p(math.exp(into_hills / 300))
    return floor + 0.004 * abs(y + 1700) + hills + 2.5 * math.sin(x / 610) * math.cos(y / 470)


def on_map(place: complex) -> tuple[int, int]:
    """Feet east and north of an arbitrary origin. The valley runs from west-north-west to east-south-east."""
    turned = place * cmath.rect(1, math.radians(-14)) + (10_000 + 20_000j)
    return round(turned.real), round(turned.imag)
