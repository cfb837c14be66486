import json
import subprocess
import sys

import pytest
from fastapi.testclient import TestClient

from tests.service import environment


@pytest.fixture
def visitor(app):
    return TestClient(app)


@pytest.mark.parametrize("path", ["/", "/setup", "/networks/1/valves/PRV-1.2", "/docs", "/%2e%2e/private.txt"])
def test_any_page_address_gives_the_front_end(visitor, path):
    response = visitor.get(path)

    assert response.text == "<title>Steadyhead</title>"
    assert response.headers["Cache-Control"] == "no-cache"
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert "unsafe" not in response.headers["Content-Security-Policy"]


def test_each_copy_of_the_page_has_its_own_nonce(visitor):
    policies = {visitor.get(path).headers["Content-Security-Policy"] for path in ("/", "/", "/index.html")}

    assert len(policies) == 3
    assert all("'nonce-" in policy for policy in policies)


def test_assets_are_compressed_and_cached(visitor):
    headers = visitor.get("/assets/main-1a2b.js").headers

    assert headers["Content-Encoding"] == "gzip"
    assert headers["Content-Type"].startswith("text/javascript")
    assert "immutable" in headers["Cache-Control"]


def test_a_missing_asset_or_route_is_not_answered_with_a_page(viewer):
    assert viewer.get("/assets/main-old.js").status_code == 404
    assert viewer.get("/api/v1/nothing").json() == {"detail": "The API has no such address."}
    assert viewer.put("/api/v1/audit").status_code == 405


def test_the_api_is_described_without_a_database():
    output = subprocess.check_output([sys.executable, "-m", "steadyhead.api.openapi"], env=environment())

    assert json.loads(output)["paths"]["/api/v1/auth/login"]["post"]["operationId"] == "login"
