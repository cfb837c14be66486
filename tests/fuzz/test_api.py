from fastapi.testclient import TestClient
from schemathesis import GenerationMode

from tests.features.district import accepted
from tests.fuzz import seeds
from tests.fuzz.api import NETWORK, Fuzzer, is_admitted


def test_a_short_run_of_schemathesis_breaks_no_route(app, administrator):
    """No worker runs here, so the jobs that it asks for never start."""
    client = TestClient(
        app, raise_server_exceptions=False, headers=administrator.headers, cookies=administrator.cookies
    )
    network = accepted(client.post("/api/v1/networks", files={"file": ("town.inp", seeds.MODELS[0])}))
    fuzzer = Fuzzer(client, app.openapi(), network["id"], seed=1, examples=3)
    for operation in fuzzer.operations():
        fuzzer.fuzz(operation, [GenerationMode.POSITIVE])
    assert fuzzer.failures == {}
    assert fuzzer.statuses[200] > 100 and fuzzer.statuses[201] > 5
    assert client.get("/api/v1/networks").is_success  # so the requests were not all refused as a stranger's


def test_routes_that_reach_outside_get_no_generated_input(app):
    outward = ("/feeds", "/notices", "/map-tiles", "/report/schedule", "/report/mailings")
    paths = [(method.upper(), path) for path, methods in app.openapi()["paths"].items() for method in methods]
    kept_out = [f"{method} {path}" for method, path in paths if method != "GET" and any(p in path for p in outward)]
    assert f"POST {NETWORK}/feeds/test" in kept_out and not any(map(is_admitted, kept_out))
