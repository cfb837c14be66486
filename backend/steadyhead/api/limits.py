"""Limits the size of request bodies, whether or not they announce their length."""

from fastapi import HTTPException
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from steadyhead.api.gate import is_guarded

UPLOAD_BYTES = 100_000_000
JSON_BYTES = 5_000_000
STRANGER_BYTES = 20_000

_UPLOAD_TYPES = ("multipart/form-data", "application/octet-stream")


class BodyLimit:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        limit = _limit_for(scope["path"], headers)
        announced = headers.get("content-length", "")
        received = 0

        def check(size: int) -> None:
            if size > limit:
                raise HTTPException(413, f"The request is too large: the limit is {limit / 1e6:g} MB.")

        async def receive_within_limit() -> Message:
            nonlocal received
            check(int(announced) if announced.isdecimal() else 0)
            message = await receive()
            received += len(message.get("body", b""))
            check(received)
            return message

        return await self.app(scope, receive_within_limit, send)


def _limit_for(path: str, headers: Headers) -> int:
    if not is_guarded(path):
        return STRANGER_BYTES
    return UPLOAD_BYTES if headers.get("content-type", "").lower().startswith(_UPLOAD_TYPES) else JSON_BYTES
