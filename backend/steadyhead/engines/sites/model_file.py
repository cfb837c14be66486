"""Sites, written into the user's own model."""

from collections.abc import Sequence

from steadyhead.engines.inp.editor import ModelEdits, edit_model
from steadyhead.engines.inp.insertion import NewPrv, insert_prvs
from steadyhead.engines.sites.types import Site


def write_sites(content: bytes, sites: Sequence[Site]) -> tuple[bytes, list[str]]:
    """The file, and each PRV's id in it."""
    if closed := [link for site in sites for link in site.closed]:
        content = edit_model(content, ModelEdits(link_status=dict.fromkeys(closed, "closed")))
    prvs = [
        NewPrv(f"PRV-S{rank}", site.pipe, site.outlet, site.setting_m, site.diameter_m)
        for rank, site in enumerate(sites, 1)
    ]
    content, added = insert_prvs(content, prvs)
    return content, [prv.id for prv in added]
