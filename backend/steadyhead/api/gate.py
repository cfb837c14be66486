"""Turns strangers away before a byte of their request's body is read. A dependency would run only after that."""

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import SQLAlchemyError
from starlette.types import ASGIApp, Receive, Scope, Send

from steadyhead.api import errors
from steadyhead.core.errors import SteadyheadError
from steadyhead.features.accounts.identity import identify, require_caller
from steadyhead.features.feeds.tokens import posting_feed
from steadyhead.infra.database import transaction

API_PREFIX = "/api/v1"


def is_guarded(path: str) -> bool:
    return path.startswith(f"{API_PREFIX}/") and not path.startswith(f"{API_PREFIX}/auth/")


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and is_guarded(scope["path"]):
            request = Request(scope)
            try:
                await run_in_threadpool(_admit, request)
            except (SteadyheadError, SQLAlchemyError) as error:
                refusal = await errors.respond(request, error)
                return await refusal(scope, receive, send)
        return await self.app(scope, receive, send)


def _admit(request: Request) -> None:
    with transaction() as db:
        if feed_id := posting_feed(db, request):
            request.state.feed_id = feed_id  # with no caller, so every route that needs a user still refuses it
        else:
            request.state.caller = require_caller(identify(db, request))
