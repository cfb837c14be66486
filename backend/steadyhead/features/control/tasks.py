from steadyhead.features.control.computing import run_trial
from steadyhead.features.control.schemas import ControlRequest
from steadyhead.features.engineering.kinds import JobKind, register

CONTROL = register(
    JobKind(
        name="control",
        noun="controller trial",
        request=ControlRequest,
        compute=run_trial,
        limit_s=1800,
        ignores=("goals", "scenarios", "safety limits", "corrections"),
    )
)
