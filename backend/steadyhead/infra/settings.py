"""Settings that come from the environment, and the folders that Steadyhead uses by default."""

import ipaddress
import os
import re
from pathlib import Path

import platformdirs

from steadyhead.core.errors import InputError
from steadyhead.infra import system

DATABASE_URL = "STEADYHEAD_DATABASE_URL"
SECRET_KEY = "STEADYHEAD_SECRET_KEY"
PUBLIC_URL = "STEADYHEAD_URL"
TRUSTED_PROXIES = "STEADYHEAD_TRUSTED_PROXIES"
CALCULATION_PRIORITY = "STEADYHEAD_CALCULATION_PRIORITY"


def database_url() -> str:
    """The database's address, in the form that psycopg and the PostgreSQL tools read."""
    scheme, _, rest = os.environ.get(DATABASE_URL, "").strip().partition("://")
    if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise InputError(f"{DATABASE_URL} must look like postgresql://user:password@host:5432/database.")
    return f"postgresql://{rest}"


def public_url(given: str | None = None) -> str:
    """Where users reach Steadyhead, for links. Empty if nobody has said."""
    url = (given or os.environ.get(PUBLIC_URL, "")).strip().rstrip("/")
    if url and not re.fullmatch(r"https?://[^\s/?#@]+", url):
        name = "--url" if given else PUBLIC_URL
        raise InputError(f"{name} must look like https://water.example.org, with no path after the name.")
    return url


def trusted_proxies() -> list[str] | None:
    """The networks from which X-Forwarded-For and X-Forwarded-Proto are believed. None means this machine only."""
    entries = os.environ.get(TRUSTED_PROXIES, "").replace(",", " ").split()
    try:
        return [str(ipaddress.ip_network(entry)) for entry in entries] or None
    except ValueError as error:
        raise InputError(f"{TRUSTED_PROXIES} must list addresses such as 10.0.0.5 or 10.0.1.0/24: {error}.") from None


def calculations_give_way() -> bool:
    """Whether a worker's calculations take only spare processor time."""
    priority = os.environ.get(CALCULATION_PRIORITY, "").strip().lower() or "low"
    if priority not in ("low", "normal"):
        raise InputError(f"{CALCULATION_PRIORITY} must be low or normal.")
    return priority == "low"


def refuse_bad_values() -> None:
    """At the start, and not when one is first needed."""
    public_url()
    trusted_proxies()
    calculations_give_way()


def default_data_folder() -> Path:
    return platformdirs.user_data_path("steadyhead", appauthor=False)


def cache_folder() -> Path:
    """Where downloaded programs are kept."""
    if chosen := os.environ.get("STEADYHEAD_CACHE"):
        return Path(chosen).expanduser().resolve()
    if system.is_root():
        # PostgreSQL runs as another user, who cannot enter root's home.
        return platformdirs.site_cache_path("steadyhead")
    return platformdirs.user_cache_path("steadyhead", appauthor=False)
