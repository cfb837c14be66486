"""Writes and reads the audit record."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from steadyhead.features.accounts.models import User
from steadyhead.features.audit.models import AuditEntry


def record(
    db: Session,
    user: User | None,
    *,
    action: str,
    subject: str,
    summary: str,
    network_id: int | None = None,
    before: object = None,
    after: object = None,
) -> None:
    """Note a change in the transaction that makes it. With no user, Steadyhead itself made the change.

    An action reads like "valve.changed" and a subject like "valve:PRV-1". `before` and `after` are stored as JSON.
    """
    db.add(
        AuditEntry(
            user_id=user.id if user else None,
            user_name=user.name if user else None,
            network_id=network_id,
            action=action,
            subject=subject,
            summary=summary,
            before=before,
            after=after,
        )
    )


def newest_entries(
    db: Session, *, network_id: int | None, subject: str | None, before_id: int | None, limit: int, with_accounts: bool
) -> list[AuditEntry]:
    query = select(AuditEntry).order_by(AuditEntry.id.desc()).limit(limit)
    if not with_accounts:
        query = query.where(AuditEntry.network_id.is_not(None))
    if network_id is not None:
        query = query.where(AuditEntry.network_id == network_id)
    if subject:
        query = query.where(AuditEntry.subject == subject)
    if before_id is not None:
        query = query.where(AuditEntry.id < before_id)
    return list(db.scalars(query))
