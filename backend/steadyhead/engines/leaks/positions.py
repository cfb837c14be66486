"""Positions as logs write them."""

import math
import re

import numpy as np

from steadyhead.engines.places.placement import Points, as_points
from steadyhead.engines.readings.numbers import STATE_UNIT, read_number
from steadyhead.engines.readings.options import DecimalMark

_NUMBER = r"[-+]?\d+\.\d+"
_WKT = re.compile(r"point ?z? ?\( ?([-+\d.]+) ([-+\d.]+)(?: [-+\d.]+)? ?\)", re.IGNORECASE)
_LAT_LON = re.compile(rf"\(?({_NUMBER})°?[,;] ?({_NUMBER})°?\)?")
_ANGLE = re.compile(r"([NSEW-]?) ?([\d.]+) ?°? ?(?:([\d.]+) ?['′] ?)?(?:([\d.]+) ?(?:[\"″]|'') ?)?([NSEW]?)")


def split_point(cell: str) -> tuple[str, str] | None:
    """x and y. "POINT (x y)" has x first, and a pair as maps show it has the latitude first."""
    if found := _WKT.fullmatch(cell):
        return found[1], found[2]
    found = _LAT_LON.fullmatch(cell)
    return (found[2], found[1]) if found else None


def read_positions(xs: list[str], ys: list[str]) -> list[Points]:
    """A row of NaN where there is none. One result for each decimal mark that reads as many cells as any."""
    marks: tuple[DecimalMark, ...] = (".", ",")
    readings = [as_points(*([_coordinate(cell, mark) for cell in cells] for cells in (xs, ys))) for mark in marks]
    for points in readings:
        points[~(np.abs(points) < 1e12).all(axis=1) | (points == 0).all(axis=1)] = np.nan
    counts = [int(np.isfinite(points).sum()) for points in readings]
    return [points for points, count in zip(readings, counts, strict=True) if count == max(counts)]


def _coordinate(cell: str, mark: DecimalMark) -> float:
    if len(cell) > 40:
        return math.nan
    if re.search("[°NSEW]", cell) and (found := _ANGLE.fullmatch(cell.replace(",", "."))):
        size = sum(read_number(part or "0", ".")[0] / 60**place for place, part in enumerate(found.groups()[1:4]))
        return -size if {found[1], found[5]} & set("SW-") else size
    value, unit = read_number(cell, mark)
    return math.nan if unit == STATE_UNIT else value
