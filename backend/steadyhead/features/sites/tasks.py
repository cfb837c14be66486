from steadyhead.features.engineering.kinds import JobKind, register
from steadyhead.features.sites.computing import search
from steadyhead.features.sites.schemas import SiteRequest

SITES = register(
    JobKind(
        name="prv-sites",
        noun="search for PRV sites",
        request=SiteRequest,
        compute=search,
        limit_s=3600,
        ignores=("scenarios", "outages or tank levels"),
    )
)
