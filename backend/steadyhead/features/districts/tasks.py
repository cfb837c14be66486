from steadyhead.features.districts.computing import design
from steadyhead.features.districts.schemas import StoredDesignRequest
from steadyhead.features.engineering.kinds import JobKind, register

DESIGN = register(
    JobKind(
        "district-design",
        "district design",
        StoredDesignRequest,
        design,
        limit_s=6 * 3600,
        ignores=("goals", "scenarios", "outages or tank levels", "corrections"),
    )
)
