"""The numbers in a study file's [safety] table: each one's key, field, kind of unit and range."""

from typing import Literal, NamedTuple

from steadyhead.core.units import M3S_PER, METRES_PER
from steadyhead.engines.study.types import Study

PERCENT = 0.01


class SafetyKey(NamedTuple):
    field: str  # of SafetyLimits
    kind: Literal["pressure", "flow", "share", "diameter", "plain"]
    most: float  # in the field's own unit
    least: float = 0.0

    def unit(self, study: Study) -> tuple[float, str]:
        """The size of the file's unit in the field's, and what follows a number in a message."""
        return {
            "pressure": (METRES_PER[study.pressure_unit], f" {study.pressure_unit}"),
            "flow": (M3S_PER[study.flow_unit], f" {study.flow_unit}"),
            "share": (PERCENT, " %"),
            "diameter": (0.001, " mm"),
            "plain": (1.0, ""),
        }[self.kind]


SAFETY_NUMBERS = {
    "lowest_pressure": SafetyKey("lowest_m", "pressure", 1000),
    "low_pressure": SafetyKey("low_m", "pressure", 1000),
    "high_pressure": SafetyKey("high_m", "pressure", 1000),
    "highest_pressure": SafetyKey("highest_m", "pressure", 1000),
    "fire_flow": SafetyKey("fire_flow_m3s", "flow", 10),
    "fire_minutes": SafetyKey("fire_minutes", "plain", 1440),
    "fire_pressure": SafetyKey("fire_pressure_m", "pressure", 1000),
    "max_day_factor": SafetyKey("max_day_factor", "plain", 10, least=0.1),
    "smallest_main_mm": SafetyKey("smallest_main_m", "diameter", 10),
    "allowed_loss": SafetyKey("allowed_loss", "share", 1),
    "days": SafetyKey("days", "plain", 60, least=1),
    "least_turnover": SafetyKey("least_turnover", "share", 10),
    "oldest_water_hours": SafetyKey("oldest_water_h", "plain", 10_000),
    "energy_rise": SafetyKey("energy_rise", "share", 10),
    "cavitation_warn": SafetyKey("cavitation_warn", "plain", 100),
    "cavitation_fail": SafetyKey("cavitation_fail", "plain", 100),
    "parallel_gap": SafetyKey("parallel_gap_m", "pressure", 1000),
    "demand_error": SafetyKey("demand_error", "share", 0.9),
    "roughness_error": SafetyKey("roughness_error", "share", 0.9),
    "setting_error": SafetyKey("setting_error_m", "pressure", 1000),
}
