"""The example district, as a newcomer meets it."""

import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import go_to, row

PAGES = [
    *("Alerts", "Trends", "KPIs", "Goals", "Tanks and outages", "Recommendations", "What-if", "Model", "Valves"),
    *("Critical points", "Scenarios", "Safety limits", "Sensors", "Import readings", "Data feeds", "Alert rules"),
    *("History", "Changes", "Seasonal watch", "Leaks and complaints", "Reports", "Model fit", "Map and streets"),
    *("Valve schedules", "Boundary valves", "Coming hours", "Real-time control", "District design"),
    "One more PRV",
]


def test_one_click_gives_a_recommendation_which_is_kept_and_compared(page, serve):
    steps.create_administrator(page, serve(example=True))
    expect(page.get_by_role("heading", name=re.compile("Today's settings miss the goals"))).to_be_visible()
    page.get_by_role("button", name="Recommend settings").click()
    expect(page.get_by_text("The new settings meet the goals at all 8 points")).to_be_visible()
    expect(page.get_by_role("radio", checked=True).first).to_contain_text("Recommended")

    go_to(page, "Goals")
    page.get_by_label("Most valves to change").fill("2")
    steps.click_in_menu(page, "Valves")
    page.get_by_role("button", name="Stay").click()
    page.get_by_role("button", name="Save and recommend").click()
    expect(page.get_by_role("heading", name="Change 2 valves", exact=True)).to_be_visible()

    go_to(page, "Recommendations")
    expect(row(page, "Runs", "1: Autumn")).to_contain_text("Out of date")
    expect(row(page, "Runs", "2: Autumn")).not_to_contain_text("Out of date")
    page.get_by_label("Compare run 1").check()
    page.get_by_label("Compare run 2").check()
    page.get_by_role("link", name="Compare 2 runs").click()
    expect(page.get_by_role("table", name="Compared settings").get_by_role("row")).to_have_count(11)

    go_to(page, "Scenarios")
    page.get_by_label("Demand factor").fill("1.4")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Unsaved changes")).to_have_count(0)
    go_to(page, "Recommendations")
    expect(row(page, "Runs", "2: Autumn")).to_contain_text("Out of date")


def test_a_viewer_can_read_every_page_on_a_phone_and_change_nothing(page, serve):
    service = serve(example=True)
    steps.create_administrator(page, service)
    steps.add_user(page, service, "Viewer", "Viewer")
    steps.sign_out(page)

    page.set_viewport_size({"width": 375, "height": 740})
    steps.sign_in(page, "viewer")
    for name in PAGES:
        page.get_by_role("button", name="Pages", exact=True).click()
        go_to(page, name)
        expect(page.locator(".mantine-Loader-root:visible")).to_have_count(0)
        assert page.evaluate("() => document.documentElement.scrollWidth") == 375, name
        expect(page.get_by_role("button", name=re.compile("^(Recommend|Edit|Add|Upload|Remove)"))).to_have_count(0)
