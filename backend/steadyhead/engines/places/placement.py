"""Between a model's coordinates and longitude and latitude."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from steadyhead.core.errors import InputError

Points = NDArray[np.float64]  # a row for each point: x and y, or longitude and latitude
GridUnit = Literal["m", "ft", "us-ft"]

GRID_UNIT_M: dict[GridUnit, float] = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}
WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Placement:
    """The model's (x, y) lies at origin + scale × (x + iy) in the system. A complex scale also turns it."""

    system: str
    scale: complex = 1
    origin: complex = 0

    def to_lon_lat(self, xy: ArrayLike) -> Points:
        """NaN for a point that the system does not reach."""
        grid = self.origin + self.scale * as_complex(xy)
        lon_lat = as_points(*_transformer(self.system).transform(grid.real, grid.imag))
        lon_lat[~on_earth(lon_lat)] = np.nan
        return lon_lat

    def to_model(self, lon_lat: ArrayLike) -> Points:
        place = as_complex(lon_lat)
        grid = as_points(*_transformer(self.system).transform(place.real, place.imag, direction="INVERSE"))
        grid[~np.isfinite(grid).all(axis=1)] = np.nan
        xy = (as_complex(grid) - self.origin) / self.scale
        return as_points(xy.real, xy.imag)


def in_system(code: int, unit: GridUnit | None = None) -> Placement:
    """`unit` is the model's, where it is not the system's own."""
    system = epsg_system(code)
    if unit is None:
        return Placement(f"EPSG:{code}")
    if not system.is_projected:
        raise InputError(f"{system.name} is in degrees, so feet and metres do not apply to it.")
    return Placement(f"EPSG:{code}", GRID_UNIT_M[unit] / system.axis_info[0].unit_conversion_factor)


def epsg_system(code: int) -> CRS:
    try:
        system = CRS.from_epsg(code)
    except ProjError as error:
        raise InputError(f"EPSG:{code} is not a known coordinate system.") from error
    if not (system.is_projected or system.is_geographic):
        raise InputError(f"EPSG:{code}, {system.name}, is not a system of map coordinates.")
    return system


def on_earth(lon_lat: Points) -> NDArray[np.bool_]:
    return np.asarray((np.abs(lon_lat) <= (180, 90)).all(axis=1))


def as_complex(points: ArrayLike) -> NDArray[np.complex128]:
    x, y = np.asarray(points, dtype=float).reshape(-1, 2).T
    return np.asarray(x + 1j * y)


def as_points(x: ArrayLike, y: ArrayLike) -> Points:
    return np.column_stack([x, y]).astype(float)


@lru_cache(maxsize=64)
def _transformer(system: str) -> Transformer:
    try:
        return Transformer.from_crs(system, WGS84, always_xy=True)
    except ProjError as error:
        raise InputError(f"{system} cannot be converted to longitude and latitude.") from error
