"""The route that reads the audit record."""

from typing import Annotated

from fastapi import APIRouter, Query

from steadyhead.features.accounts.access import CurrentCaller, Db
from steadyhead.features.accounts.models import Role
from steadyhead.features.audit import service
from steadyhead.features.audit.schemas import AuditRecord

router = APIRouter(tags=["audit"])


@router.get("/audit")
def list_audit(
    db: Db,
    caller: CurrentCaller,
    network_id: int | None = None,
    subject: str | None = None,
    before_id: int | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> list[AuditRecord]:
    """Changes, newest first. For the next page, pass the last id as `before_id`.

    Only administrators see the entries that belong to no network, such as those about accounts.
    """
    entries = service.newest_entries(
        db,
        network_id=network_id,
        subject=subject,
        before_id=before_id,
        limit=limit,
        with_accounts=caller.role is Role.ADMINISTRATOR,
    )
    return [AuditRecord.model_validate(entry) for entry in entries]
