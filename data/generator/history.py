"""The contents of history.npz: the usual year, and the spells in which it went otherwise."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from steadyhead.engines.hydraulics.toolkit import Floats

from .facilities import TANKS
from .year import DAYS, INLETS, Day, Midnight, run_days

_RECOVERY_DAYS = 7
_FAILURE_DAY = 29 * 7 + 1  # a Tuesday in late July
_LEAK_DAY = 6 * 7 + 2  # a Wednesday in February
_LEAK = ("J-300", 0.2)  # about 200 gpm, at its 62 m

SPELLS = {
    "failed_well": [Day(_FAILURE_DAY + day, well_failed=True) for day in range(3)],
    "leak": [Day(_LEAK_DAY + day, leak=(_LEAK[0], _LEAK[1] * min(1, (day + 1) / 3))) for day in range(16)],
}


def history(text: str, points: list[str], days: int = DAYS) -> dict[str, NDArray[Any]]:
    """Each table has a row for each element and a column for each hour, in whole `steps` of its SI unit."""
    steps = np.array([0.01] * len(points) + [0.002] * len(TANKS) + [2e-5] * len(INLETS))

    def table(values: Floats) -> NDArray[np.int16]:
        return np.ascontiguousarray(np.round(values / steps).astype(np.int16).T)

    modelled = Midnight({tank.id: tank.midnight_level_ft * 0.3048 for tank in TANKS}, olivar_runs=False)
    *_, (new_year, _) = run_days(text, points, map(Day, range(DAYS - 14, DAYS)), modelled)
    ends, usual = zip(*run_days(text, points, map(Day, range(days)), new_year), strict=True)
    elements = [*points, *(tank.id for tank in TANKS), *INLETS]
    tables: dict[str, NDArray[Any]] = {"elements": np.array(elements), "steps": steps, "usual": table(np.vstack(usual))}
    for name, spell in SPELLS.items():
        first, after = spell[0].number, spell[-1].number + 1
        if after + _RECOVERY_DAYS <= days:
            recovery = map(Day, range(after, after + _RECOVERY_DAYS))
            values = [day for _, day in run_days(text, points, [*spell, *recovery], ends[first - 1])]
            tables |= {name: table(np.vstack(values)), f"{name}_day": np.array(first)}
    return tables
