import re

from tests.features.district import refused

RANKS = ["viewer", "operator", "manager", "administrator"]


def needed_role(method, path):
    if "/feeds" in path and not (method == "get" and path.endswith("/feeds")):
        return "administrator"
    if method == "delete" and path.endswith("/sensors/{sensor_id}"):
        return "manager"
    if re.search("/report/(schedule|mailings)|/adoption$", path):
        return "manager"
    if method == "get" or "/what-if" in path or path.endswith(("/alert-rules/preview", "/siting/check")):
        return "viewer"
    if re.search(r"/(order-rules|siting|streets|report/assumptions|calibrations/\{job_id\}/accept)", path):
        return "manager"
    return "manager" if re.search(r"(/networks|/\{network_id\}|/models|/example)$", path) else "operator"


def test_each_route_refuses_strangers_and_lower_roles_only(app, client, viewer, operator, manager, administrator):
    callers = dict(zip(RANKS, (viewer, operator, manager, administrator), strict=True))
    routes = [
        (method, path)
        for path, methods in app.openapi()["paths"].items()
        for method in methods
        if path.startswith(("/api/v1/networks", "/api/v1/example"))
    ]
    assert len(routes) >= 35
    for method, path in routes:
        url = re.sub(r"\{\w+\}", "99", path)
        assert client.request(method, url).status_code == 401, path
        for role, caller in callers.items():
            allowed = RANKS.index(role) >= RANKS.index(needed_role(method, path))
            assert (caller.request(method, url).status_code != 403) == allowed, (role, method, path)


def test_one_network_does_not_reach_the_rows_of_another(town, imported):
    town.set_goals({"node": "HILL", "at_least_m": 35})
    run, other = town.start_run(), imported()
    for kind in ("valves", "points", "goal-sets", "scenario-sets"):
        refused(other.client.delete(f"{other.url}/{kind}/{town.get('/' + kind)[0]['id']}"), 404)
    refused(other.client.get(other.url + run), 404)
    refused(other.edit_set("goal", scenario_set_id=town.get("/scenario-sets")[0]["id"]), 404)
