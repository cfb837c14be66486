"""The names and units in which results are put into words."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from steadyhead.core.units import M3S_PER, METRES_PER, FlowUnit, LengthUnit, PressureUnit

PRESSURE_DECIMALS: dict[PressureUnit, int] = {"m": 1, "ft": 1, "psi": 1, "kPa": 0, "bar": 2}


@dataclass(frozen=True)
class Wording:
    pressure_unit: PressureUnit = "m"
    length_unit: LengthUnit = "m"
    flow_unit: FlowUnit = "L/s"
    node_names: Mapping[str, str] = field(default_factory=dict)
    link_names: Mapping[str, str] = field(default_factory=dict)
    # A goal that an offset has moved is not the figure that the user typed, so it is told with that figure.
    at_gauge_m: Mapping[float, float] = field(default_factory=dict)

    def node(self, node_id: str) -> str:
        return self.node_names.get(node_id, node_id)

    def link(self, link_id: str) -> str:
        return self.link_names.get(link_id, link_id)

    def pressure(self, metres: float) -> str:
        unit = self.pressure_unit
        text, typed = (
            _figure(value_m / METRES_PER[unit], PRESSURE_DECIMALS[unit], unit)
            for value_m in (metres, self.at_gauge_m.get(metres, metres))
        )
        return text if typed == text else f"{text} in the model ({typed} at the gauge)"

    def length(self, metres: float) -> str:
        return _figure(metres / METRES_PER[self.length_unit], 1, self.length_unit)

    def flow(self, m3s: float) -> str:
        return _figure(m3s / M3S_PER[self.flow_unit], 0 if self.flow_unit == "gpm" else 1, self.flow_unit)

    def share(self, share: float) -> str:
        return _figure(100 * share, 0, "%")

    def duration(self, hours: float) -> str:
        if hours >= 96:
            return _figure(hours / 24, 1, "days")
        rounded = round(hours, 0 if hours >= 10 else 1)
        return _figure(rounded, 1, "hour" if rounded == 1 else "hours")


def _figure(value: float, decimals: int, unit: str) -> str:
    return f"{round(value, decimals) + 0:,.10g} {unit}"
