from steadyhead.features.boundaries.computing import sweep
from steadyhead.features.boundaries.schemas import SweepRequest
from steadyhead.features.engineering.kinds import JobKind, register

SWEEP = register(JobKind("boundary-sweep", "sweep of boundary valves", SweepRequest, sweep, limit_s=7200))
