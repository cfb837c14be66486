"""The embedded PostgreSQL server."""

from steadyhead.infra.postgres.server import EmbeddedPostgres

__all__ = ["EmbeddedPostgres"]
