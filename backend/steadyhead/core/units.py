"""Units that users see. Everything inside is SI, with pressure as metres of water."""

from typing import Literal

PressureUnit = Literal["m", "ft", "psi", "kPa", "bar"]
LengthUnit = Literal["m", "ft"]
FlowUnit = Literal["L/s", "m3/h", "gpm"]

METRES_PER: dict[PressureUnit, float] = {"m": 1.0, "ft": 0.3048, "psi": 0.70307, "kPa": 0.101972, "bar": 10.1972}
M3S_PER: dict[FlowUnit, float] = {"L/s": 1e-3, "m3/h": 1 / 3600, "gpm": 3.785411784e-3 / 60}
