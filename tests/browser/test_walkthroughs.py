"""The two walk-throughs of docs/operators.md, on the example district."""

import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import go_to, row, search

SEARCH_MS = 180_000


def recommend(page):
    page.get_by_role("button", name="Save and recommend").click()
    expect(page.get_by_role("heading", name="Safety checks")).to_be_visible(timeout=SEARCH_MS)


def percentages(cell):
    return [int(figure) for figure in re.findall(r"\d+", cell.inner_text().split("today")[0])]


def test_a_well_fails_and_the_turnouts_hold_its_tank(page, serve):
    steps.create_administrator(page, serve(example=True))
    go_to(page, "Tanks and outages")
    page.get_by_role("combobox", name="Goal set").click()
    page.get_by_role("option", name="Summer").click()
    tank = row(page, "Tanks", "Oak Knoll tank")
    expect(page.get_by_role("heading", name="Tank goals in Summer")).to_be_visible()
    expect(tank).to_contain_text("Stays above")

    search(page, "Out of service", "Olivar well")
    expect(tank).to_contain_text("Reached in 43 h")
    go_to(page, "Overview")
    news = "Out of service: Olivar well. Simulated: Oak Knoll tank reaches its reserve in 43 h."
    expect(page.get_by_text(news)).to_be_visible()

    go_to(page, "Tanks and outages")
    page.get_by_label("At least full, Oak Knoll tank").fill("50")
    page.get_by_label("At most full, Oak Knoll tank").fill("90")
    recommend(page)

    lowest, highest = percentages(tank.get_by_role("cell").nth(1))
    assert 50 <= lowest < highest <= 90
    expect(tank).to_contain_text("Stays above")
    expect(row(page, "Safety checks", "Tank reserves")).to_contain_text(re.compile("Failed.*Passed"))
    expect(page.get_by_role("table", name="Order of visits").get_by_role("row").nth(1)).to_contain_text("turnout")

    page.get_by_role("radio", name=re.compile("^1 valve")).click()
    expect(page.get_by_role("heading", name="Change 1 valve")).to_be_visible()
    expect(tank).to_contain_text("missed")
    page.get_by_role("link", name="Try changes to this").click()
    expect(page.get_by_role("table", name="Order of visits").get_by_role("row")).to_have_count(2)


def test_demand_drops_in_autumn_and_a_stale_tank_is_turned_over(page, serve):
    steps.create_administrator(page, serve(example=True))
    expect(row(page, "Critical points", "Hacienda Pl")).to_contain_text("4.3 too high")
    go_to(page, "Tanks and outages")
    tank = row(page, "Tanks", "Skyline tank")
    expect(tank).to_contain_text(re.compile(r"92–100\s%11\s%"))

    page.get_by_label("Daily turnover, Skyline tank").fill("20")
    recommend(page)

    assert percentages(tank.get_by_role("cell").nth(2))[0] >= 20
    expect(row(page, "Critical points", "Hacienda Pl")).to_contain_text("Met")
    expect(row(page, "Safety checks", "Fire flow")).to_contain_text(re.compile("Passed.*Passed"))

    # Going much further by hand is caught by the checks.
    page.get_by_role("link", name="Try changes to this").click()
    settings = page.get_by_label(re.compile("^Setting of"))
    expect(settings).to_have_count(10)
    for setting in settings.all():
        setting.fill("60")
    expect(page.get_by_text(re.compile("^Newly fails: .*tank reserves"))).to_be_visible()
    expect(page.get_by_role("region", name="Map")).to_contain_text("Check failed")
