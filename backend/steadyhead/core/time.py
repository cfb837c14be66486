"""The clock. Times are zone-aware, and stored as UTC."""

from datetime import UTC, datetime


def utc_now() -> datetime:
    return datetime.now(UTC)
