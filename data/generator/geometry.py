"""Lines on the map, held as arrays of closely spaced complex points."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

Line = NDArray[np.complex128]
SPACING_FT = 20


def distances_along(line: Line) -> NDArray[np.float64]:
    return np.concatenate([[0.0], np.cumsum(np.abs(np.diff(line)))])


def length_ft(line: Line) -> float:
    return float(distances_along(line)[-1])


def gap_ft(line: Line, place: complex) -> float:
    return float(np.abs(line - place).min())


def direction(line: Line, index: int) -> complex:
    step = complex(line[min(index + 1, len(line) - 1)] - line[max(index - 1, 0)])
    return step / abs(step)


def curve(*places: complex) -> Line:
    """A smooth line through the places; straight if there are two."""
    along = distances_along(np.array(places))
    count = max(3, int(along[-1] / SPACING_FT + 0.37))  # an odd offset keeps round lengths off the rounding edge
    line = np.asarray(CubicSpline(along, places, bc_type="natural")(np.linspace(0, along[-1], count)), complex)
    line[0], line[-1] = places[0], places[-1]  # exactly, since a corner is known by its place
    return line


def meander(line: Line, swing_ft: float, wavelength_ft: float) -> Line:
    """Swing a line from side to side, unevenly, keeping its ends."""
    along = distances_along(line)
    phase = 2 * np.pi * along / wavelength_ft
    fade = np.minimum(1, np.minimum(along, along[-1] - along) / (wavelength_ft / 2))
    sideways = 1j * np.gradient(line) / np.abs(np.gradient(line))
    return np.asarray(line + sideways * swing_ft * fade * (np.sin(phase) + 0.6 * np.sin(0.43 * phase + 1)), complex)


def with_ends(line: Line, start: complex, end: complex) -> Line:
    """Stretch a line so that it starts and ends exactly at two places."""
    share = np.linspace(0, 1, len(line))
    return np.asarray(line + (start - line[0]) * (1 - share) + (end - line[-1]) * share, complex)


def bends(line: Line, tolerance_ft: float = 4) -> list[complex]:
    """The few inner points that are needed to draw the line (Douglas-Peucker)."""
    chord = line[-1] - line[0]
    offsets = np.abs(((line - line[0]) / chord).imag) * abs(chord)
    farthest = int(offsets.round(3).argmax())
    if offsets[farthest] <= tolerance_ft:
        return []
    return [*bends(line[: farthest + 1], tolerance_ft), complex(line[farthest]), *bends(line[farthest:], tolerance_ft)]
