"""A valve schedule and a control trial, each from its form to its figures.

In the town, Church St lies 10 m below the North valve, and is its lowest customer. The pipe between them is made narrow
here, so that its friction, which Hazen-Williams gives, makes the settings differ through the day.
"""

import csv
import math
import re
from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import accessibility, steps
from tests.browser.steps import TOWN, go_to, row

NARROW = TOWN.read_bytes().replace(b"OutA    Church  400  200", b"OutA    Church  400  80")
PEAK_LS, NIGHT_LS = 5 * 1.6, 5 * 0.4


def friction_m(flow_ls):
    return 10.667 * 400 * (flow_ls / 1000) ** 1.852 / (130**1.852 * 0.08**4.871)


def figures(table_row):
    expect(table_row).to_be_visible()
    return [float(figure) for figure in re.findall(r"\d+\.\d+", table_row.inner_text())]


def compare_schedules(page):
    go_to(page, "Safety limits")  # the narrow pipe cannot carry a fire, which would leave nothing to gain
    page.get_by_role("textbox", name="Fire flow").fill("0")
    with page.expect_response(lambda response: response.request.method == "PUT"):
        page.get_by_role("button", name="Save").click()
    go_to(page, "Valve schedules")
    page.get_by_label("Lowest pressure at any customer").fill("35")
    page.get_by_role("button", name="Compare", exact=True).click()

    today_m, lowest_today_m, _ = figures(row(page, "Comparison", "Today"))
    assert lowest_today_m == pytest.approx(50 - friction_m(PEAK_LS), abs=0.06)
    timed_m, lowest_timed_m, _ = figures(row(page, "Comparison", "Time table"))
    assert timed_m < figures(row(page, "Comparison", "Day and night"))[0] < today_m
    assert lowest_timed_m == pytest.approx(35.05, abs=0.06)
    expect(row(page, "Comparison", "Time table")).to_contain_text(re.compile(r"[\d,]+ to [\d,]+.*Holds"))

    with page.expect_download() as download:
        page.get_by_role("button", name="Settings (.csv)").click()
    periods = csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines())
    settings_m = {period["From"]: float(period["Setting (m)"]) for period in periods}
    assert settings_m["06:00"] == pytest.approx(25.05 + friction_m(PEAK_LS), abs=0.07)
    assert figures(row(page, "Settings", "North")) == [40, *settings_m.values()]


def try_controllers(page):
    go_to(page, "Real-time control")
    expect(row(page, "Suggested control points", "Church St")).to_contain_text("Chosen")
    page.get_by_label("Pressure to hold").fill("70")
    expect(page.get_by_text("This pressure cannot be held all day")).to_be_visible()
    page.get_by_label("Pressure to hold").fill("30")
    page.get_by_role("button", name="Compare controllers").click()

    _, today_largest_m, *_ = figures(row(page, "Controllers", "Today"))
    assert today_largest_m == pytest.approx(20 - friction_m(NIGHT_LS), abs=0.02)
    after_m, _, before_next_m, *_ = figures(row(page, "Controllers", "Head-loss"))
    assert after_m < 0.01  # with fixed demands, one move removes the whole error
    # Between the day's 288 moves, the 50 m that are lost on the way change with the square of the flow.
    swings = sum(abs(math.log(later / earlier)) for earlier, later in pairwise([0.4, 1.6, 1.0, 1.5, 0.4]))
    assert before_next_m == pytest.approx(2 * 50 * swings / 288, rel=0.05)
    expect(row(page, "Controllers", "Proportional")).to_contain_text(re.compile(r"effective [\d.]+–[\d.]+"))
    expect(page.get_by_role("img", name=re.compile("^Opening of North"))).to_contain_text("Opening (%)")


def test_an_engineer_compares_schedules_and_controllers(page, serve):
    steps.create_administrator(page, serve())
    steps.upload_model(page, NARROW)
    expect(page.get_by_role("region", name="town.inp")).to_be_visible()
    for study in (compare_schedules, try_controllers):
        study(page)
        accessibility.check(page)
