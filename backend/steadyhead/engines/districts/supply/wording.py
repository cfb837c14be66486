"""Volumes, diameters and lists, in the user's units."""

from collections.abc import Sequence

from steadyhead.core.units import M3S_PER, METRES_PER
from steadyhead.engines.study.wording import Wording

M3_PER_GALLON = M3S_PER["gpm"] * 60
MOST_LISTED = 6


def volume(m3: float, words: Wording) -> str:
    return f"{m3 / M3_PER_GALLON:,.0f} gal" if words.flow_unit == "gpm" else f"{m3:,.0f} m³"


def diameter(metres: float, words: Wording) -> str:
    return f"{12 * metres / METRES_PER['ft']:.1f} in" if words.length_unit == "ft" else f"{1000 * metres:,.0f} mm"


def listed(names: Sequence[str]) -> str:
    if len(names) > MOST_LISTED:
        names = [*names[: MOST_LISTED - 1], f"{len(names) - MOST_LISTED + 1} others"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
