"""Checks passwords, and limits how fast they can be guessed. The count is in the database, for all APIs to share."""

from datetime import datetime, timedelta

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from steadyhead.features.accounts import credentials
from steadyhead.features.accounts.errors import ThrottledError
from steadyhead.features.accounts.models import PasswordAttempt, User
from steadyhead.infra.database import transaction

WINDOW_MINUTES = 10
# The tightest limit is for one name from one address, so that a guesser elsewhere does not lock the owner out.
MOST_FOR_NAME_AT_ADDRESS = 10
MOST_FOR_NAME_OR_ADDRESS = 100


def check_password(db: Session, username: str, password: str, address: str, now: datetime) -> User | None:
    """The active user whom the name and password identify, if there is one."""
    username_hash = credentials.hash_secret(username)
    _count_attempt(username_hash, address, now)
    user = db.scalar(select(User).where(User.username == username, User.active))
    if not credentials.password_matches(password, user.password_hash if user else None):
        return None
    db.execute(delete(PasswordAttempt).filter_by(username_hash=username_hash, address=address))
    return user


def forget_old_attempts(db: Session, now: datetime) -> None:
    db.execute(delete(PasswordAttempt).where(PasswordAttempt.at <= now - timedelta(minutes=WINDOW_MINUTES)))


def _count_attempt(username_hash: str, address: str, now: datetime) -> None:
    """In a transaction of its own, since a refused request's is rolled back."""
    same_name, same_address = PasswordAttempt.username_hash == username_hash, PasswordAttempt.address == address
    with transaction() as db:
        db.execute(select(func.pg_advisory_xact_lock(func.hashtext(username_hash))))  # parallel guesses count too
        for_both, for_name, for_address = db.execute(
            select(
                func.count().filter(same_name & same_address),
                func.count().filter(same_name),
                func.count().filter(same_address),
            ).where(PasswordAttempt.at > now - timedelta(minutes=WINDOW_MINUTES))
        ).one()
        if for_both >= MOST_FOR_NAME_AT_ADDRESS or max(for_name, for_address) >= MOST_FOR_NAME_OR_ADDRESS:
            raise ThrottledError(f"There were too many wrong passwords. Try again in {WINDOW_MINUTES} minutes.")
        db.add(PasswordAttempt(username_hash=username_hash, address=address, at=now))
