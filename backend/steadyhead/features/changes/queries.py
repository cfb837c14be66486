"""What other features ask of the change orders."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy.orm import Session

from steadyhead.features.studies.schemas import Outcome


@dataclass(frozen=True)
class ValveMoved:
    link: str
    name: str
    from_m: float
    to_m: float


@dataclass(frozen=True)
class ChangeMade:
    order_id: int
    title: str
    status: Literal["in-field", "done", "verified", "rolled-back"]
    at: datetime  # when its last valve was set
    approved_by: str | None
    valves: list[ValveMoved]  # as found, and as left
    before: Outcome  # simulated, over the order's scenarios
    after: Outcome
    verdict: str | None  # a sentence, once the loggers have been compared


def changes_made(db: Session, network_id: int, start: datetime, end: datetime) -> list[ChangeMade]:
    """The orders that moved a valve, and whose last valve was set from `start` up to `end`. The oldest first."""
    return []
