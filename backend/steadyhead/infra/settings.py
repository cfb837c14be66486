"""Settings that come from the environment, and the folders that Steadyhead uses by default."""

import os
from pathlib import Path

import platformdirs

from steadyhead.core.errors import InputError
from steadyhead.infra import system

DATABASE_URL = "STEADYHEAD_DATABASE_URL"
SECRET_KEY = "STEADYHEAD_SECRET_KEY"


def database_url() -> str:
    """The database's address, in the form that psycopg and the PostgreSQL tools read."""
    scheme, _, rest = os.environ.get(DATABASE_URL, "").strip().partition("://")
    if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise InputError(f"{DATABASE_URL} must look like postgresql://user:password@host:5432/database.")
    return f"postgresql://{rest}"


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
