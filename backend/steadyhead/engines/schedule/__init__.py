"""Settings for each time step that keep the average zone pressure least. docs/method-schedules.md has the method."""

from steadyhead.engines.schedule.results import DayCheck, Schedule, ScheduleStep, TankDay
from steadyhead.engines.schedule.scheduler import Scheduler, find_schedule

__all__ = ["DayCheck", "Schedule", "ScheduleStep", "Scheduler", "TankDay", "find_schedule"]
