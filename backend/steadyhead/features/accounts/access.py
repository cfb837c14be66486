"""What an endpoint asks for: the request's transaction (`Db`), and a user of at least some role (`Operator`, …)."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import replace
from typing import Annotated

import anyio
from fastapi import Depends, Request
from fastapi.concurrency import contextmanager_in_threadpool
from sqlalchemy.orm import Session

from steadyhead.features.accounts.errors import ForbiddenError
from steadyhead.features.accounts.identity import Caller, require_caller
from steadyhead.features.accounts.models import Role, User
from steadyhead.infra import database

# Requests queue here rather than in the connection pool. There they would hold the very threads that the requests
# with a connection need in order to finish.
_turns = anyio.Semaphore(database.MOST_CONNECTIONS - 5)


async def _request_transaction() -> AsyncIterator[Session]:
    async with _turns, contextmanager_in_threadpool(database.transaction()) as db:
        yield db


# The function scope commits before the response is sent, so a success that the client sees has been saved.
Db = Annotated[Session, Depends(_request_transaction, scope="function")]


async def current_caller(request: Request, db: Db) -> Caller:
    """The caller whom the API's gate let in, with their row attached to this request's transaction."""
    caller = require_caller(getattr(request.state, "caller", None))
    return replace(caller, user=db.merge(caller.user, load=False))


CurrentCaller = Annotated[Caller, Depends(current_caller)]


def _at_least(role: Role) -> Callable[[Caller], Awaitable[User]]:
    async def check(caller: CurrentCaller) -> User:
        if caller.role.rank < role.rank:
            raise ForbiddenError(f"This needs the {role} role, and yours is {caller.role}.")
        return caller.user

    return check


Viewer = Annotated[User, Depends(_at_least(Role.VIEWER))]
Operator = Annotated[User, Depends(_at_least(Role.OPERATOR))]
Manager = Annotated[User, Depends(_at_least(Role.MANAGER))]
Administrator = Annotated[User, Depends(_at_least(Role.ADMINISTRATOR))]
