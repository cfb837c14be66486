from typing import Annotated

from pydantic import Field

from steadyhead.engines.study.safety import SafetyLimits
from steadyhead.features.fields import ElementId, Pressure, Schema

USUAL = SafetyLimits()
Flow = Annotated[float, Field(ge=0, le=100)]


class Limits(Schema):
    """docs/safety.md explains each."""

    lowest_m: Pressure = USUAL.lowest_m
    low_m: Pressure = USUAL.low_m
    high_m: Pressure = USUAL.high_m
    highest_m: Pressure | None = USUAL.highest_m
    fire_flow_m3s: Flow = USUAL.fire_flow_m3s
    fire_minutes: float = Field(USUAL.fire_minutes, ge=0, le=1440)
    fire_pressure_m: Pressure = USUAL.fire_pressure_m
    max_day_factor: float = Field(USUAL.max_day_factor, ge=1, le=10)
    hydrants: list[ElementId] = Field([], max_length=200)
    days: int = Field(USUAL.days, ge=1, le=14)
    least_turnover: float = Field(USUAL.least_turnover, ge=0, le=1)
    oldest_water_h: float = Field(USUAL.oldest_water_h, gt=0, le=2400)
    energy_rise: float = Field(USUAL.energy_rise, ge=0, le=10)
    cavitation_warn: float = Field(USUAL.cavitation_warn, ge=1, le=10)
    cavitation_fail: float = Field(USUAL.cavitation_fail, ge=1, le=10)
    parallel_gap_m: Pressure = USUAL.parallel_gap_m
    demand_error: float = Field(USUAL.demand_error, ge=0, le=0.5)
    roughness_error: float = Field(USUAL.roughness_error, ge=0, le=0.5)
    setting_error_m: Pressure = USUAL.setting_error_m


class Safety(Schema):
    limits: Limits = Limits()
    reserves_m: dict[ElementId, Pressure] = Field({}, description="By tank: the level that holds its fire reserve.")
    flow_caps_m3s: dict[ElementId, Flow] = Field({}, description="By link: the most that it may carry.")


class SafetyEdit(Safety):
    revision: int = Field(description="The revision that was edited. A stale one is refused.")
