"""Uses, over HTTP, each part of a running example that depends on a file or a library that an install could lack."""

import re
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec

import httpx

from tests.service import wait_for

ADMINISTRATOR = {"username": "dana", "password": "long enough for anyone"}
_ASSET = re.compile(r"""["'(](?:\./|/?assets/)([\w.-]+-[\w-]{8}\.(?:js|css|woff2))["')]""")


def create_administrator(client, setup_link):
    """Signs the client in."""
    body = {"token": setup_link.partition("#token=")[2], "name": "Dana", **ADMINISTRATOR}
    answer = client.post("/api/v1/auth/setup", json=body).raise_for_status()
    client.headers["X-CSRF-Token"] = answer.json()["csrf_token"]
    return answer


def read(client, path, **query):
    return client.get(path, params=query).raise_for_status().json()


def example_path(client):
    (network,) = (network for network in read(client, "/api/v1/networks") if network["simulated"])
    return f"/api/v1/networks/{network['id']}"


def start(client, path, body):
    answer = client.post(path, json=body)
    assert answer.is_success, answer.text
    return f"{path}/{answer.json()['id']}"


def result_of(client, job_path):
    wait_for(lambda: read(client, job_path)["status"] not in ("queued", "running"), timeout_s=600, pause_s=0.5)
    job = read(client, job_path)
    assert job["status"] == "done", job["message"]
    return job["result"]


def check_pages(client):
    """Follows the front page to every script, style sheet and font, those that load later too."""
    unread, seen = [client.get("/").raise_for_status().text], set()
    while unread:
        for name in set(_ASSET.findall(unread.pop())) - seen:
            seen.add(name)
            asset = client.get(f"/assets/{name}").raise_for_status()
            assert "html" not in asset.headers["content-type"], name
            unread.append("" if name.endswith(".woff2") else asset.text)
    assert {name.rpartition(".")[2] for name in seen} == {"js", "css", "woff2"}


def check_report(client, network):
    # In a month's first hours, only the month before has readings to draw.
    month = f"{datetime.now(UTC) - timedelta(days=2):%Y-%m}"

    def has_chart_library():
        return "plotly.js" in client.get(f"{network}/report/html", params={"month": month}).raise_for_status().text

    wait_for(has_chart_library, timeout_s=300, pause_s=1)
    assert client.get(f"{network}/report/xlsx").raise_for_status().content.startswith(b"PK")


def check_whole_product(service):
    with httpx.Client(base_url=service.url, timeout=120, trust_env=False) as client:
        create_administrator(client, service.setup_link)
        network = example_path(client)
        run = start(client, f"{network}/runs", {})
        if find_spec("pymetis"):  # it has no build for Windows, nor for Linux on Arm
            brief = read(client, f"{network}/district-designs/start")["request"]
            design = start(client, f"{network}/district-designs", brief | {"counts": [2], "effort": 0.01})
            (option,) = result_of(client, design)["options"]
            assert len(option["design"]["districts"]) >= 2  # a design may have more than were asked for
        assert result_of(client, run)["changed"]
        check_pages(client)
        check_report(client, network)
