from steadyhead.features.engineering.kinds import JobKind, register
from steadyhead.features.schedules.computing import compare
from steadyhead.features.schedules.schemas import ValveScheduleRequest

SCHEDULE = register(JobKind("schedule", "valve schedule", ValveScheduleRequest, compare, limit_s=3600))
