"""Small models whose pressures can be worked out by hand, and a short way to call a network's routes."""

import io
import zipfile

PSI = 0.70307

# Only MAIN has friction. V1 holds a head of 60 m: 30 m at HILL, and 50 m less MAIN's loss at LOW.
# EAST has the reservoir's 100 m through the throttle valve T1. The boundary valve BV is shut.
TOWN = """[TITLE]
Town
[JUNCTIONS]
 A     20  0
 B     20  0   ;Mill Lane
 C     20  0
 D     20  0
 LOW   10  10  day  ;Quay Street
 HILL  30  1
 EAST  0   2
[RESERVOIRS]
 R  100
[PIPES]
 FEED   R  A     10    600  140
 MAIN   B  LOW   1000  150  100
 CLIMB  B  HILL  10    300  140
 CROSS  A  C     10    300  140
 SPUR   D  EAST  10    300  140
[VALVES]
 V1  A     B     300  PRV  40  0  ;Mill PRV
 T1  C     D     300  TCV  0   0
 BV  EAST  HILL  300  TCV  0   0
[STATUS]
 BV  Closed
[PATTERNS]
 day  0.5  1.0
[TIMES]
 Duration  24:00
 Pattern Timestep  12:00
[OPTIONS]
 Units  LPS
 Headloss  H-W
[END]
"""

# A tank of 20 m diameter, 55 m up, feeds 10 L/s of demand, with a well of 2 L/s and a pump. UP has the tank's head.
STORE = """[JUNCTIONS]
 A    0  0
 B    0  0
 UP   0  5
 LOW  0  5
 W    0  -2
[RESERVOIRS]
 R  10
[TANKS]
 T  50  5  0  10  20  0
[PIPES]
 RISER  A  T    10  600  140
 P1     A  UP   10  300  140
 P2     B  LOW  10  300  140
 P3     W  A    10  300  140  0  CV
[PUMPS]
 PU  R  A  HEAD  lift
[VALVES]
 V1  A  B  300  PRV  20  0
[CURVES]
 lift  20  45
[TIMES]
 Duration  24:00
[OPTIONS]
 Units  LPS
[END]
"""

# The PRV fills the tank through 1 km of pipe. Against 10 L/s of demand that pipe loses 4.3 m, so the level
# settles at the setting less 4.3 m, above the tank's floor at 30 m.
FILLED = """[JUNCTIONS]
 A     0  0
 B     0  0
 TOWN  0  10
[RESERVOIRS]
 R  60
[TANKS]
 T  30  4  0  10  6  0
[PIPES]
 FEED   R     A     10    600  140
 MAIN   B     TOWN  1000  150  100
 RISER  TOWN  T     10    300  140
[VALVES]
 V1  A  B  300  PRV  38  0
[TIMES]
 Duration  24:00
[OPTIONS]
 Units  LPS
"""


def main_loss_m(flow_ls):
    """Hazen-Williams, for MAIN."""
    return 10.667 * 1000 * (flow_ls / 1000) ** 1.852 / (100**1.852 * 0.15**4.871)


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def accepted(response):
    assert response.is_success, response.text
    return response.json() if response.content else None


def refused(response, status=422):
    assert response.status_code == status, response.text
    return response.json()["detail"]


def unzipped(response, folder):
    assert response.is_success, response.text
    zipfile.ZipFile(io.BytesIO(response.content)).extractall(folder)
    return folder / "study.toml"


class District:
    def __init__(self, network, client, manager):
        self.network, self.client, self.manager = network, client, manager
        self.url = f"/api/v1/networks/{network['id']}"

    def get(self, path=""):
        return accepted(self.client.get(self.url + path))

    def post(self, path, **body):
        return self.client.post(self.url + path, json=body)

    def configure(self, **body):
        return self.manager.patch(self.url, json=body)

    def upload_model(self, text):
        return self.manager.post(f"{self.url}/models", files={"file": ("newer.inp", text.encode())})

    def upload_study(self, text, filename="plan.toml", take_valves=False):
        files = {"file": (filename, text.encode())}
        return self.client.post(f"{self.url}/studies", files=files, data={"take_valves": take_valves})

    def valve(self, link):
        return next(valve for valve in self.get("/valves") if valve["link"] == link)

    def edit_valve(self, link, **body):
        return self.client.patch(f"{self.url}/valves/{self.valve(link)['id']}", json=body)

    def declare(self, link, setting_m, **body):
        return self.post("/valves", link=link, status="regulating", setting_m=setting_m, **body)

    def add_points(self, *nodes):
        return [accepted(self.post("/points", node=node)) for node in nodes]

    def edit_set(self, kind, **fields):
        content = self.get(f"/{kind}-sets")[0] | fields
        return self.client.put(f"{self.url}/{kind}-sets/{content.pop('id')}", json=content)

    def set_goals(self, *goals, **fields):
        known = {point["node"] for point in self.get("/points")}
        self.add_points(*(goal["node"] for goal in goals if goal["node"] not in known))
        return accepted(self.edit_set("goal", goals=goals, **fields))

    def set_scenarios(self, *rows, **fields):
        return accepted(self.edit_set("scenario", **({"scenarios": rows} if rows else {}), **fields))

    def save(self, path, **fields):
        """Edits the situation or the safety settings."""
        return self.client.put(self.url + path, json=self.get(path) | fields)

    def set_limits(self, **limits):
        return self.save("/safety", limits=self.get("/safety")["limits"] | limits)

    def outcome(self, **what_if):
        return accepted(self.post("/what-if", **what_if))["outcome"]

    def pressures(self, node, **what_if):
        simulation = accepted(self.post("/what-if", **what_if))
        nodes = [entry["id"] for entry in self.get(f"/models/{simulation['model_number']}/layout")["nodes"]]
        return [row[nodes.index(node)] for row in simulation["pressure_m"]]

    def start_run(self):
        return f"/runs/{accepted(self.post('/runs'))['id']}"

    def history(self):
        """Newest first."""
        return accepted(self.client.get("/api/v1/audit", params={"network_id": self.network["id"]}))

    def stored(self):
        paths = ("", "/models", "/valves", "/points", "/goal-sets", "/scenario-sets")
        return [*map(self.get, paths), self.history()]
