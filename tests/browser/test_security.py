"""Names stay text on pages and in charts, the content security policy holds, and a session's end is explained."""

import re
from datetime import timedelta

from playwright.sync_api import expect

from steadyhead.core.time import utc_now
from tests.browser import steps

NAME = "<a href='/x'>=1</a><br>\"%{y}&lt;"
PAGES = ["Overview", "Goals", "Valves", "Critical points", "Sensors", "Leaks and complaints", "Real-time control"]
INTRUDE = """async () => {
  const refused = [];
  document.addEventListener("securitypolicyviolation", (event) => refused.push(event.effectiveDirective));
  document.body.append(Object.assign(document.createElement("script"), { text: "window.ran = true" }));
  document.body.append(Object.assign(document.createElement("style"), { textContent: "p { color: red }" }));
  document.body.setAttribute("style", "color: red");
  for (let wait = 0; refused.length < 3 && wait < 100; wait++) await new Promise((done) => setTimeout(done, 50));
  return [window.ran ?? false, ...refused.sort()];
}"""


def name_everything(page, service):
    """Gives the network's path."""
    token = page.request.get(f"{service.url}/api/v1/auth/session").json()["csrf_token"]

    def call(method, path, **options):
        url = f"{service.url}/api/v1{path}"
        answer = page.request.fetch(url, method=method, headers={"X-CSRF-Token": token}, timeout=0, **options)
        assert answer.ok, answer.text()
        return answer.json()

    model = re.sub(";(Church St|Mill Lane| North vault)", f";{NAME}", steps.TOWN.read_text()).encode()
    file = {"name": "town.inp", "mimeType": "text/plain", "buffer": model}
    network = f"/networks/{call('POST', '/networks', multipart={'file': file})['id']}"
    call("PATCH", network, data={"name": NAME})
    call("POST", f"{network}/points", data={"node": "Church", "name": NAME})
    call(
        "POST", f"{network}/leaks", data={"kind": "leak", "day": f"{utc_now():%Y-%m}-01", "note": NAME, "address": NAME}
    )
    sensor = {"tag": "P1", "name": NAME, "kind": "pressure", "unit": "m", "tied_to": "point", "element": "Church"}
    call("POST", f"{network}/sensors", data=sensor)
    times = [utc_now() - timedelta(minutes=15 * step) for step in range(1, 97)]
    readings = [{"tag": "P1", "time": time.isoformat(), "value": 40 + time.hour / 10} for time in times]
    assert call("POST", f"{network}/readings", data=readings)["added"] == 96
    return network


def assert_only_text(page):
    expect(page.locator("body")).to_contain_text(NAME)
    assert page.locator("a[*|href='/x']").count() == 0


def test_names_stay_text_and_only_our_own_code_runs(page, serve, console_errors, tmp_path):
    service = serve()
    steps.create_administrator(page, service)
    page.goto(service.url + name_everything(page, service))
    for name in PAGES:
        steps.go_to(page, name)
        assert_only_text(page)

    steps.go_to(page, "What-if")
    expect(page.locator(".ytick text").filter(has_text="<a href='/x'>").first).to_be_attached()
    steps.go_to(page, "Trends")
    chart = page.locator(".js-plotly-plot").filter(has=page.locator(".js-line")).first
    expect(chart).to_be_visible()
    chart.evaluate("plot => plot._fullLayout.hoverdistance = -1")  # the nearest reading, wherever the pointer is
    chart.hover()
    expect(chart.locator(".hovertext")).to_contain_text(NAME.replace("%{", "%\u200b{"))
    assert_only_text(page)
    report = page.request.get(
        page.url.replace("/networks", "/api/v1/networks").partition("/trends")[0] + "/report/html"
    )

    page.goto(f"{service.url}/audit")
    page.get_by_label("Search").fill("sensor")
    expect(page.get_by_role("table", name="Audit").get_by_role("row")).to_have_count(2)
    assert_only_text(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download Audit as CSV").click()
    assert download.value.suggested_filename == "audit.csv"
    assert len(download.value.path().read_text("utf-8-sig").splitlines()) == 2
    assert console_errors == []

    assert page.evaluate(INTRUDE) == [False, "script-src-elem", "style-src-attr", "style-src-elem"]
    page.context.clear_cookies()
    page.get_by_label("Search").fill("point")
    expect(page.get_by_text("Your session has ended.")).to_be_visible()
    console_errors.clear()
    steps.sign_in(page, "admin")
    expect(page.get_by_label("Search")).to_have_value("point")

    (tmp_path / "report.html").write_bytes(report.body())
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".chart .main-svg").first).to_be_attached()
    assert_only_text(page)
