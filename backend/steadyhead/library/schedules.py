"""A schedule as the command and the Python API give it: plain values in the study's units."""

from dataclasses import dataclass

from steadyhead.core.units import M3S_PER, METRES_PER, FlowUnit, LengthUnit, PressureUnit
from steadyhead.engines import schedule as engine
from steadyhead.engines.study.evaluation import ValveState
from steadyhead.engines.study.types import Study
from steadyhead.engines.study.writer import in_unit


@dataclass(frozen=True)
class Step:
    name: str
    hour: float
    settings: dict[str, float]
    flows: dict[str, float]
    states: dict[str, ValveState]
    tank_levels: dict[str, float]
    mean_pressure: float
    today_mean_pressure: float
    lowest_pressure: float
    lowest_node: str | None
    shortfall: float
    holds: bool
    iterations: int


@dataclass(frozen=True)
class TankLevels:
    levels: list[float]
    today_levels: list[float]
    drained: bool


@dataclass(frozen=True)
class Day:
    holds: bool
    hours: list[float]
    mean_pressure: float
    today_mean_pressure: float
    lowest_pressure: float
    shortfall: float
    tanks: dict[str, TankLevels]
    problems: tuple[str, ...]


@dataclass(frozen=True)
class Schedule:
    schedule: tuple[Step, ...]
    objective: float
    seconds: float
    today_objective: float
    mean_pressure: float
    today_mean_pressure: float
    unit: PressureUnit
    length_unit: LengthUnit
    flow_unit: FlowUnit
    holds: bool
    solver: str
    solver_note: str
    carried_tanks: bool
    day: Day | None
    problems: tuple[str, ...]


def in_study_units(found: engine.Schedule, study: Study) -> Schedule:
    unit_m = METRES_PER[study.pressure_unit]
    return Schedule(
        schedule=tuple(_step(step, study) for step in found.steps),
        objective=found.objective_m / unit_m,
        seconds=found.seconds,
        today_objective=found.today_objective_m / unit_m,
        mean_pressure=found.mean_pressure_m / unit_m,
        today_mean_pressure=found.today_mean_pressure_m / unit_m,
        unit=study.pressure_unit,
        length_unit=study.length_unit,
        flow_unit=study.flow_unit,
        holds=found.holds,
        solver=found.solver,
        solver_note=found.solver_note,
        carried_tanks=found.carried_tanks,
        day=_day(found.day, study) if found.day else None,
        problems=found.notes,
    )


def _step(step: engine.ScheduleStep, study: Study) -> Step:
    unit_m, length_m = METRES_PER[study.pressure_unit], METRES_PER[study.length_unit]
    return Step(
        name=step.scenario.name,
        hour=step.scenario.hour,
        settings={name: in_unit(setting_m, unit_m) for name, setting_m in step.settings_m.items()},
        flows={name: flow_m3s / M3S_PER[study.flow_unit] for name, flow_m3s in step.flows_m3s.items()},
        states=step.states,
        tank_levels={name: level_m / length_m for name, level_m in step.scenario.tank_levels_m.items()},
        mean_pressure=step.mean_pressure_m / unit_m,
        today_mean_pressure=step.today_mean_pressure_m / unit_m,
        lowest_pressure=step.lowest_pressure_m / unit_m,
        lowest_node=step.lowest_node,
        shortfall=step.shortfall_m / unit_m,
        holds=step.holds,
        iterations=step.iterations,
    )


def _day(day: engine.DayCheck, study: Study) -> Day:
    unit_m, length_m = METRES_PER[study.pressure_unit], METRES_PER[study.length_unit]
    return Day(
        holds=day.holds,
        hours=list(day.hours),
        mean_pressure=day.mean_pressure_m / unit_m,
        today_mean_pressure=day.today_mean_pressure_m / unit_m,
        lowest_pressure=day.lowest_pressure_m / unit_m,
        shortfall=day.shortfall_m / unit_m,
        tanks={
            tank.id: TankLevels(
                [level_m / length_m for level_m in tank.levels_m],
                [level_m / length_m for level_m in tank.today_levels_m],
                tank.drained,
            )
            for tank in day.tanks
        },
        problems=day.notes,
    )
