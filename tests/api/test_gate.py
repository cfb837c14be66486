import asyncio
import re

import pytest

ROLES = ["viewer", "operator", "manager", "administrator"]


def operations(app):
    return [(method, path, spec) for path, item in app.openapi()["paths"].items() for method, spec in item.items()]


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer made-up"}, {"Cookie": "steadyhead_session=made-up"}])
def test_every_route_outside_auth_refuses_a_stranger(app, client, headers):
    answers = {
        f"{method} {path}": client.request(method, re.sub(r"{.*?}", "1", path), headers=headers).status_code
        for method, path, _ in operations(app)
    }

    assert answers["get /api/v1/probe/unguarded"] == 401
    assert {route for route, status in answers.items() if status != 401} == {
        "get /api/v1/auth/session",
        "post /api/v1/auth/setup",
        "post /api/v1/auth/login",
        "post /api/v1/auth/logout",
    }


def test_every_change_refuses_a_cookie_without_its_csrf_token(app, administrator):
    del administrator.headers["X-CSRF-Token"]

    statuses = {
        administrator.request(method, re.sub(r"{.*?}", "1", path)).status_code
        for method, path, _ in operations(app)
        if method != "get" and not path.endswith(("/auth/login", "/auth/setup"))
    }

    assert statuses == {403}


@pytest.mark.parametrize("role", ROLES)
def test_a_role_includes_those_below_it(signed_in, role):
    user = signed_in(role)

    allowed = [needed for needed in ROLES if user.get(f"/api/v1/probe/{needed}").is_success]

    assert allowed == ROLES[: ROLES.index(role) + 1]


def test_a_strangers_upload_is_refused_unread(app, database_url):
    events = []

    async def receive():
        events.append("read")
        return {"type": "http.request"}

    async def send(message):
        events.append(message.get("status"))

    headers = [(b"content-type", b"multipart/form-data; boundary=x")]
    scope = {"type": "http", "method": "POST", "path": "/api/v1/probe/upload", "headers": headers, "query_string": b""}
    asyncio.run(app(scope, receive, send))

    assert events == [401, None]


def test_operation_ids_are_unique(app):
    names = [spec["operationId"] for *_, spec in operations(app)]

    assert "list_users" in names
    assert [name for name in names if names.count(name) > 1] == []
