"""The clock. Times are zone-aware, and stored as UTC."""

from datetime import UTC, datetime

HOUR_S, DAY_S = 3600, 86_400


def utc_now() -> datetime:
    return datetime.now(UTC)


def moment(time_s: int) -> datetime:
    return datetime.fromtimestamp(int(time_s), UTC)
